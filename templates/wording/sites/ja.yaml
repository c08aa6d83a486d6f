# The list of sites, in Japanese.
sites:
  matched: 該当{count}か所
  group: "{value}　{count}か所"
  unknown: 震度不明
  unknown_why: 周辺は強く揺れていますが、観測値が届いていません。安全とは限りません。
  others: このほかの{count}か所は、通知の条件に達していません。
  heading_others: 条件に達していない地点
  inland: "{value}（海に面していない）"
  inland_advice: "{names}は海に面していませんが、津波は川をさかのぼります。海岸や川に近づかないでください。浸水が想定されている場所では、自治体の指示に従ってください。"
  link: 全地点の一覧（CSV）
  nothing: 発表なし
  yes: 該当
  maybe: 要確認
  column:
    name: 名称
    matched: 通知条件
    value: 震度・津波
    long_period: 長周期地震動階級
    basis: 判定に使った地域・沿岸
    city: 市区町村
