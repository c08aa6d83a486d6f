# The members' panel, in Traditional Chinese. Model-translated.
panel:
  invitation: 請選擇地震時要提及您的都道府縣。重新選擇會取代該選單中之前的選擇。🌐 可查看目前設定。
  needs_rule: 需要管理員用 /alerts add 新增 members:True 的規則才會提及。
  menu: "{first}至{last}"
  show: 我的設定
  stop: 全部取消
  now: 會提及您的都道府縣：{names}
  none: 沒有會提及您的都道府縣。
  dropped: 已取消：{names}
  bad_choice: 選單中沒有該選項，未做任何變更。
  busy: 目前人數較多，未做變更。請幾分鐘後再試。
  needs_permission: 面板需要機器人擁有「管理身分組」權限。請伺服器管理員在 伺服器設定 → 身分組 中為機器人的身分組開啟。
  too_many_roles: 伺服器的身分組已達250個上限。請管理員刪除不需要的身分組。
  has_permissions: "{role} 已被賦予權限，機器人不會授予或移除它。管理員可移除這些權限或刪除該身分組。"
  too_high: "{role} 位於機器人的身分組之上。請管理員在 伺服器設定 → 身分組 中將其下移。"
