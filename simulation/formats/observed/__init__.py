"""Reading what was reported: cases, admissions, ICU and deaths."""
