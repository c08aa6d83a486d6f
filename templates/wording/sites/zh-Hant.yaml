# The list of sites, in Traditional Chinese. Model-translated.
sites:
  matched: "{count}處符合條件"
  group: "{value}　{count}處"
  unknown: 震度不明
  unknown_why: 所在地區已符合條件，但尚無當地的觀測值，不能視為安全。
  others: 其餘{count}處未達到通知條件。
  heading_others: 未達到條件的地點
  inland: "{value}（不臨海）"
  inland_advice: "{names}不臨海，但海嘯會沿河川上溯。請遠離海岸和河川。在可能淹水的區域，請聽從當地政府的指示。"
  link: 全部地點（CSV）
  nothing: 未發布
  yes: 符合
  maybe: 需確認
  column:
    name: 名稱
    matched: 通知條件
    value: 震度或海嘯
    long_period: 長週期地震動等級
    basis: 判定所用地區或沿岸
    city: 市區町村
