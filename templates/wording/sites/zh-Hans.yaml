# The list of sites, in Simplified Chinese. Model-translated.
sites:
  matched: "{count}处符合条件"
  group: "{value}　{count}处"
  unknown: 震度不明
  unknown_why: 所在地区已符合条件，但尚无当地的观测值，不能视为安全。
  others: 其余{count}处未达到通知条件。
  heading_others: 未达到条件的地点
  inland: "{value}（不临海）"
  inland_advice: "{names}不临海，但海啸会沿河流上溯。请远离海岸和河流。在可能被淹的区域，请听从当地政府的指示。"
  link: 全部地点（CSV）
  nothing: 未发布
  yes: 符合
  maybe: 需确认
  column:
    name: 名称
    matched: 通知条件
    value: 震度或海啸
    long_period: 长周期地震动等级
    basis: 判定所用地区或沿岸
    city: 市区町村
