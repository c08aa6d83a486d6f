# What is in force, in Traditional Chinese. Model-translated.
state:
  alarm: 警戒中
  clear: 無警戒
  drill: 演習中
