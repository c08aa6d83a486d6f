# How often a rule would have fired, in Japanese.
backtest:
  yearly: "{first}〜{last}年の観測では年に約{yearly}回（少ない年で{least}回、多い年で{most}回）。過去の実績で、予測ではありません。"
  rare: "{first}〜{last}年の観測では10年間で{total}回。過去の実績で、予測ではありません。"
  cannot: 過去の記録は震度とマグニチュードだけのため、このルールの回数は数えられません。
