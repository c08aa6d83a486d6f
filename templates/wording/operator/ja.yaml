# What yurebot says to its operator, in Japanese.
system:
  source_down: ⚠️ yurebot：情報源 {name} から{span}受信できていません
  source_down_meaning: この情報源からの地震情報は届きません。再接続を続けています。
  source_back: ✅ yurebot：情報源 {name} が復旧しました
  source_back_meaning: 受信を再開しました。
  destination_disabled: ⚠️ yurebot：送信先 {name} を停止しました
  destination_disabled_meaning: 設定を直してから、再読み込みするか yurebot outbox retry を実行してください。

supply:
  sentence: "{kind}の情報源：{sources}"
  seconds: 数秒以内
  minute: 約1分遅れ
  as_sent: 送信され次第
  warnings_only: 警報のみ。予報は届きません
  no_forecasts: 注意報以上のみ

advice:
  weak_eew: 緊急地震速報に地域が載るのは震度4（長周期階級1）からです。それより弱い揺れは、地震のあとの情報でお知らせします。
  no_tsunami: "{areas}は海に面していますが、津波のルールがありません。min_tsunami を指定したルールの追加をおすすめします。"
  no_source: "{kind}を受信できる情報源がないため、現在は届きません。"
  inland: "{areas}は津波予報区に面していないため、津波の情報には一致しません。"
  coast_only: 津波予報区には震度がないため、揺れの情報には一致しません。
  no_realtime: "{areas}にはリアルタイム震度の観測点がないため、一致しません。"
  realtime_only: "{areas}はリアルタイム震度だけの観測点で、地震情報には載りません。"
  station_class: 長周期地震動を観測するのは一部の観測点だけです。市区町村や地域の指定をおすすめします。
