# How often a rule would have fired, in Simplified Chinese. Model-translated.
backtest:
  yearly: "{first}至{last}年的观测中每年约{yearly}次（最少的一年{least}次，最多的一年{most}次）。这是过去的记录，不是预测。"
  rare: "{first}至{last}年的观测中十年共{total}次。这是过去的记录，不是预测。"
  cannot: 过去的记录只有震度和震级，无法统计此规则。
