# What is in force, in Simplified Chinese. Model-translated.
state:
  alarm: 警戒中
  clear: 无警戒
  drill: 演习中
