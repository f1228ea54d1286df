<SchedulingPeriod ID="week">
<StartDate>2025-01-02</StartDate><EndDate>2025-01-08</EndDate>
<Skills><Skill>Nurse</Skill></Skills>
<ShiftTypes>
 <Shift ID="E"><StartTime>07:00:00</StartTime><EndTime>15:00:00</EndTime></Shift>
 <Shift ID="N"><StartTime>23:00:00</StartTime><EndTime>07:00:00</EndTime></Shift>
</ShiftTypes>
<Patterns><Pattern ID="p" weight="3"><PatternEntries>
 <PatternEntry><ShiftType>N</ShiftType><Day>Any</Day></PatternEntry>
 <PatternEntry><ShiftType>E</ShiftType><Day>Any</Day></PatternEntry>
</PatternEntries></Pattern></Patterns>
<Contracts><Contract ID="c">
 <MaxNumAssignments on="1" weight="1">3</MaxNumAssignments>
 <MinNumAssignments on="1" weight="2">2</MinNumAssignments>
 <MinConsecutiveWorkingDays on="1" weight="1">2</MinConsecutiveWorkingDays>
 <WeekendDefinition>SaturdaySunday</WeekendDefinition>
 <CompleteWeekends weight="1">true</CompleteWeekends>
 <UnwantedPatterns><Pattern>p</Pattern></UnwantedPatterns>
</Contract></Contracts>
<Employees>
 <Employee ID="1"><ContractID>c</ContractID><Skills><Skill>Nurse</Skill></Skills></Employee>
 <Employee ID="Zoë"><ContractID>c</ContractID></Employee>
</Employees>
<CoverRequirements>
 <DayOfWeekCover><Day>Friday</Day><Cover><Shift>E</Shift><Preferred>1</Preferred></Cover></DayOfWeekCover>
 <DayOfWeekCover><Day>Saturday</Day><Cover><Shift>N</Shift><Preferred>2</Preferred></Cover></DayOfWeekCover>
</CoverRequirements>
<DayOffRequests><DayOff weight="4"><EmployeeID>1</EmployeeID><Date>2025-01-04</Date></DayOff></DayOffRequests>
</SchedulingPeriod>
