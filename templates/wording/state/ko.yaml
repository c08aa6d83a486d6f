# What is in force, in Korean. Model-translated.
state:
  alarm: 경계 중
  clear: 경계 없음
  drill: 훈련 중
