# The Discord bot's commands, in traditional Chinese. Model-translated.
slash:
  describe:
    alerts: 設定本伺服器的地震通知
    add: 為本頻道新增通知規則
    list: 顯示本伺服器的通知規則
    remove: 刪除通知規則
    test: 在本頻道傳送一則帶標記的測試通知
    latest: 顯示最近的地震
    status: 顯示訊息來源的狀態
    area: 都道府縣、地區或市區町村（省略則為日本全國）
    min_intensity: 達到此震度時通知
    min_long_period: 達到此長週期地震動等級時通知
    nankai: 南海海槽地震訊息的種類
    min_tsunami: 達到此海嘯級別時通知
    kind: 只通知這一種訊息
    warning: 只在緊急地震速報達到警報級別時通知
    role: 要提及的身分組
    language: 通知的語言
    swarms: 餘震和群發地震的處理方式（省略則彙整）
    rule: 要刪除的規則
    pause: 暫停此頻道的通知
    resume: 恢復此頻道的通知
    panel: 發布面板，供成員選擇要被提及的都道府縣
    members: 提及在面板上選擇了該都道府縣的成員
  language: 繁體中文
  swarms:
    fold: 合併為彙整
    each: 逐次通知
  added: 已新增規則 {number}。以下訊息將傳送到 {channel}。
  already: 本頻道已有相同的規則（規則 {number}）。
  mentions: 將提及 {role}。
  removed: 已刪除規則 {number}。
  no_such_rule: 本伺服器沒有這條規則。可用 /alerts list 檢視。
  no_rules: 本伺服器還沒有規則。可用 /alerts add 新增。
  too_many: 每個伺服器最多 {count} 條規則。請用 /alerts remove 刪除一條。
  server_only: 請在伺服器中使用此指令。
  server_not_allowed: 本伺服器無法使用此機器人。
  kind_not_allowed: 此機器人不能傳送這類訊息（{kind}）。
  bad_area: 無法確定「{area}」是哪一個地點。請從輸入時顯示的候選項目中選擇。
  candidates: 候選：{names}
  bad_rule: 選項 {option} 不適用於這類訊息。
  missing_permissions: 機器人在本頻道缺少以下權限：{names}
  permissions:
    view_channel: 檢視頻道
    send_messages: 傳送訊息
    send_messages_in_threads: 在討論串中傳送訊息
    embed_links: 嵌入連結
    attach_files: 附加檔案
    mention_everyone: 提及 @everyone、@here 和所有身分組
  may_not_ping: 你自己無權提及該身分組，因此機器人也不會代你提及。
  test_sent: 測試通知正在傳送。
  failed: 操作未成功，請稍後再試。
  no_earthquakes: 沒有地震紀錄。
  source_up: ✅ {name}：正常（{span}前有回應）
  source_ready: ✅ {name}：待命中
  source_down: ⚠️ {name}：無法接收
  last_telegram: 最近一份電文：{span}前
  no_telegram: 尚未收到電文。
  members: 成員所選的都道府縣符合條件時會被提及。可用 /alerts panel 發布選擇面板。
  paused: 已暫停此頻道的通知。已發布資訊的取消和解除仍會送達。用 /alerts resume 恢復。
  resumed: 已恢復此頻道的通知。
  is_paused: （已暫停）
  no_rules_here: 此頻道沒有規則。可用 /alerts list 查看。
