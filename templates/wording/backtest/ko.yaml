# How often a rule would have fired, in Korean. Model-translated.
backtest:
  yearly: "{first}~{last}년 관측으로는 1년에 약 {yearly}회(적은 해 {least}회, 많은 해 {most}회). 과거 기록이며 예측이 아닙니다."
  rare: "{first}~{last}년 관측으로는 10년간 {total}회. 과거 기록이며 예측이 아닙니다."
  cannot: 과거 기록에는 진도와 규모만 있어 이 규칙은 셀 수 없습니다.
