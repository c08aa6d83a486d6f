# The members' panel, in Simplified Chinese. Model-translated.
panel:
  invitation: 请选择地震时要提及您的都道府县。重新选择会替换该菜单中之前的选择。🌐 可查看当前设置。
  needs_rule: 需要管理员用 /alerts add 添加 members:True 的规则才会提及。
  menu: "{first}至{last}"
  show: 我的设置
  stop: 全部取消
  now: 会提及您的都道府县：{names}
  none: 没有会提及您的都道府县。
  dropped: 已取消：{names}
  bad_choice: 菜单中没有该选项，未做任何更改。
  busy: 当前人数较多，未做更改。请几分钟后再试。
  needs_permission: 面板需要机器人拥有“管理身份组”权限。请服务器管理员在 服务器设置 → 身份组 中为机器人的身份组开启。
  too_many_roles: 服务器的身份组已达250个上限。请管理员删除不需要的身份组。
  has_permissions: "{role} 已被赋予权限，机器人不会授予或移除它。管理员可移除这些权限或删除该身份组。"
  too_high: "{role} 位于机器人的身份组之上。请管理员在 服务器设置 → 身份组 中将其下移。"
