# What is in force, in English. Model-translated.
state:
  alarm: Alarm
  clear: No alarm
  drill: a drill is on
