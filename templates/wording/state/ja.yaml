# What is in force, in Japanese.
state:
  alarm: 警戒中
  clear: 警戒なし
  drill: 訓練中
