# What yurebot says to its operator, in traditional Chinese. Model-translated.
system:
  source_down: ⚠️ yurebot：訊息來源 {name} 已中斷{span}
  source_down_meaning: 收不到來自它的通知。yurebot 會繼續重試，請檢查網路和該服務的狀態。
  source_back: ✅ yurebot：訊息來源 {name} 已恢復
  source_back_meaning: 已重新開始接收電文。
  source_down_in_part: ⚠️ yurebot：訊息來源 {name} 的一部分出現故障
  source_down_in_part_meaning: 可能漏收部分電文，其餘仍正常接收。yurebot 會繼續重試，請根據所示原因檢查。
  source_back_in_part: ✅ yurebot：訊息來源 {name} 的故障部分已恢復
  source_back_in_part_meaning: 已重新開始接收這部分電文。
  database_failing: ⚠️ yurebot：資料庫（{name}）無法讀寫
  database_failing_meaning: 在此期間不會傳送通知。騰出磁碟空間或恢復伺服器後會自動繼續。檔案損壞或遺失則需要還原。
  database_back: ✅ yurebot：資料庫（{name}）已恢復
  database_back_meaning: 正在補發漏掉且尚未過時的訊息。
  disk_low: ⚠️ yurebot：資料庫所在的磁碟快滿了
  disk_low_meaning: 目前沒有漏發，但磁碟寫滿後通知會停止。請騰出空間。
  disk_ok: ✅ yurebot：資料庫所在的磁碟已有空間
  disk_ok_meaning: 可用空間至少有 100 MB。
  clock_wrong: ⚠️ yurebot：主機的時鐘不準
  clock_wrong_meaning: 通知照常傳送，但勿擾時段、定期彙整和 Webhook 簽名都以此時鐘為準。請校正時間並啟用 NTP。
  clock_ok: ✅ yurebot：主機的時鐘已恢復準確
  clock_ok_meaning: 與訊息來源時鐘的誤差在30秒以內。
  destination_disabled: ⚠️ yurebot：傳送目的地 {name} 已停用
  destination_disabled_meaning: 它不會收到通知。請修正設定，然後重新載入或執行 yurebot outbox retry。
  destination_enabled: ✅ yurebot：傳送目的地 {name} 已重新啟用
  destination_enabled_meaning: 下一則通知會嘗試傳送。可執行 yurebot test 確認能否送達。
  destination_stuck: ⚠️ yurebot：發往 {name} 的訊息無法送達
  destination_stuck_meaning: 有通知或取消訊息正在等待。yurebot 會繼續重試，請檢查接收方和網路。可用 yurebot outbox 檢視等待中的訊息。
  destination_unstuck: ✅ yurebot：已沒有等待發往 {name} 的訊息
  destination_unstuck_meaning: 每則訊息都已送達或已放棄。可用 yurebot outbox 檢視未送達的訊息。
  delivery_failed: ⚠️ yurebot：發往 {name} 的一則訊息傳送失敗
  delivery_failed_meaning: 這則訊息不會再重試。請排除原因後執行 yurebot outbox retry。
  delivery_ok: ✅ yurebot：發往 {name} 的訊息沒有再失敗
  delivery_ok_meaning: 可執行 yurebot test 確認能否送達，用 yurebot outbox 檢視未送達的訊息。
  reload_failed: ⚠️ yurebot：無法重新載入 {name}
  reload_failed_meaning: 舊規則仍然有效，但重啟可能失敗。請修正檔案，執行 yurebot check 後再重新載入。
  reload_ok: ✅ yurebot：已載入 {name}
  reload_ok_meaning: 新規則已生效。
  template_failed: ⚠️ yurebot：範本出錯：{name}
  template_failed_meaning: 通知改用內建格式傳送。請修正範本，執行 yurebot check 後再重新載入。
  template_ok: ✅ yurebot：已重新載入範本：{name}
  template_ok_meaning: 從下一則通知起使用。
  places_outdated: ⚠️ yurebot：地點清單已過時
  places_outdated_meaning: 有關注的地點改按名稱或所在地區比對，準確度較低。請更新 yurebot。
  places_ok: ✅ yurebot：有關地點清單的警告已清除
  places_ok_meaning: 重啟或重新載入會清除此警告。如果關注地點的代碼仍然缺失，會再次通知。
  site_unplaced: ⚠️ yurebot：{name} 中有無法確定位置的地點
  site_unplaced_meaning: 不會收到這些地點的通知，其他地點照常監視。請用 yurebot check 查看原因。
  sites_ok: ✅ yurebot：所有地點的位置均已確定
  sites_ok_meaning: 正在監視清單中的所有地點。
  rule_unserved: ⚠️ yurebot：沒有資訊來源能提供規則 {name} 所需的資訊
  rule_unserved_meaning: 此規則永遠不會符合。請新增資訊來源或修改規則。
  rule_served: ✅ yurebot：規則 {name} 的資訊來源問題已解決
  rule_served_meaning: 修改後的規則和資訊來源已生效。
  alerts_stopped: ⚠️ yurebot 目前無法傳送任何地震或海嘯資訊。
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot 已恢復傳送地震和海嘯資訊。
  alerts_resumed_meaning: ""
  keep_alive: yurebot：此訊息不是警報，只是為了避免此連線因長期未使用而被停用。
  keep_alive_meaning: ""
  telegram_from_future: ⚠️ yurebot：來源 {name} 的電文時間在未來
  telegram_from_future_meaning: 已依抵達順序處理，不會遮蔽之後的電文。若持續發生，請檢查本機時鐘和來源的狀態。
  telegram_times_ok: ✅ yurebot：已解除關於來源 {name} 時間的警告
  telegram_times_ok_meaning: 再次發生時會通知您。
  record_unreadable: "⚠️ yurebot: 資料庫中有無法讀取的記錄"
  record_unreadable_meaning: 其餘部分照常運作。該地震的通知可能重複或遺漏。請檢查磁碟，然後重新載入。
  records_ok: "✅ yurebot: 已解除有關無法讀取記錄的警告"
  records_ok_meaning: 如再次發生會通知您。
  output_stalled: ⚠️ yurebot：無法寫入 {name}
  output_stalled_meaning: 輸出的行正在被丟棄：stderr 上是日誌，stdout 上是發往主控台的通知。其他通知照常傳送。請檢查接收輸出的程式或磁碟。
  output_ok: ✅ yurebot：已能重新寫入 {name}
  output_ok_meaning: 被丟棄的行無法找回。

supply:
  sentence: "{kind}的訊息來源：{sources}"
  seconds: 數秒之內
  minute: 約晚1分鐘
  as_sent: 發出後立即
  warnings_only: 僅限警報，沒有預報
  no_forecasts: 僅限注意報及以上

advice:
  weak_eew: 緊急地震速報只列出預計震度4或長週期地震動1級及以上的地區，更弱的搖晃只能從震後的觀測訊息得知。
  no_tsunami: "{areas}臨海，但不在此處海嘯規則的範圍內。"
  no_source: 沒有訊息來源提供這類訊息（{kind}）。日本氣象廳的訂閱來源沒有緊急地震速報，轉送服務沒有長週期地震動等級，即時震度只有 dmdata 提供。
  inland: "{areas}不臨任何海嘯預報區，因此不可能符合海嘯訊息。"
  coast_only: 海嘯預報區沒有震度，因此不可能符合有關搖晃的訊息。
  realtime_only: "{areas}只提供即時震度，因此不可能符合地震訊息。"
  station_class: 只有部分觀測點測量長週期地震動，指定市區町村或地區更穩妥。
  left_inland: 以下地點不臨海，不列入海嘯通知：{areas}
