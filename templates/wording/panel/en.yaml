# The members' panel, in English. Model-translated.
panel:
  invitation: Pick the prefectures whose earthquakes should ping you. A new choice replaces your earlier one in that menu. 🌐 shows yours, in your language.
  needs_rule: Pings need a rule with members:True, which a manager makes with /alerts add.
  menu: "{first} to {last}"
  show: My prefectures
  stop: Stop all pings
  now: "You are pinged for: {names}"
  none: You are pinged for no prefecture.
  dropped: "No longer: {names}"
  bad_choice: That choice is not on the menu, so nothing has changed.
  busy: Many are choosing just now, so nothing has changed. Please try again in a few minutes.
  needs_permission: The panel needs the bot to have Manage Roles. A server manager can allow that for the bot's role, under Server Settings → Roles.
  too_many_roles: This server has all the 250 roles that Discord allows. Ask a manager to delete one.
  has_permissions: "{role} has been given permissions, so the bot neither gives nor takes it. A manager can remove those, or delete the role."
  too_high: "{role} stands above the bot's own role. A manager can drag it below, under Server Settings → Roles."
