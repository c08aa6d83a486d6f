# How often a rule would have fired, in Traditional Chinese. Model-translated.
backtest:
  yearly: "{first}至{last}年的觀測中每年約{yearly}次（最少的一年{least}次，最多的一年{most}次）。這是過去的紀錄，不是預測。"
  rare: "{first}至{last}年的觀測中十年共{total}次。這是過去的紀錄，不是預測。"
  cannot: 過去的紀錄只有震度和規模，無法統計此規則。
