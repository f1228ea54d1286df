<?xml version="1.0" encoding="UTF-8"?>
<Solution>
  <SchedulingPeriodID>week</SchedulingPeriodID>
  <Competitor></Competitor>
  <SoftConstraintsPenalty>9</SoftConstraintsPenalty>
  <Assignment><Date>2025-01-03</Date><Employee>1</Employee><ShiftType>E</ShiftType></Assignment>
  <Assignment><Date>2025-01-04</Date><Employee>1</Employee><ShiftType>N</ShiftType></Assignment>
  <Assignment><Date>2025-01-04</Date><Employee>Zoë</Employee><ShiftType>N</ShiftType></Assignment>
</Solution>
