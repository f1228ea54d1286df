"""What only INRC-II needs: stand-ins for its official tools, and multi-stage planning.

`report` and `simulator` do the work of the official validator and simulator. For planning, `weeks`
cuts an Instance into weeks, `forecast` estimates the coming demand, and `look_ahead` joins the two
in an ordinary Instance. The method is in docs/methods/multi-stage.md.
"""
