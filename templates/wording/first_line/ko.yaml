# The phrases of a first line, in Korean. Model-translated.
line:
  limit: 80
  urged: "{title} {urge}"
  take_cover: 강한 흔들림에 대비
  between: ", "
  top_in: "{top} {names}"
  up_from: "{value} (이전 {old})"
  detected: "{name} 부근에서 흔들림 감지"
  unlocated: 진원 미확정
  giant: M8 초과
  cancelled: "{time} {kind}"
  with_figure: "{subject} ({figure})"
  prefectures:
    endings: 현|부
    few: ·
    many: " "
    more: "{names} 외 {count}개 현"
    more_mixed: "{names} 외 {count}개 도도부현"
  coasts:
    range: "{first}～{last} {count}개 구역"
    within: "{first} {count}개 구역"
    raised: "{names} ({old}에서 상향)"
    widened: "{names} (구역 확대)"
    lowered: "{names} {old} → {new}"
    lifted: "{names} {grade} 해제"
    all_lifted: "{names} {grade} 모두 해제"
    several_grades: 지진해일 경보·주의보
    not_elsewhere: "{text} (다른 연안은 발효 중)"
    in_force: "{names} {grade} 발효 중"
    others: 다른 연안
    count: "{count}개 구역"
    inland: "{coasts} ({names}: 해안 없음)"
  still:
    major: 계속 대피하세요
    warning: 계속 대피하세요
    advisory: 계속 해안에서 떨어지세요
  tsunami:
    warnings: 지진해일 경보 등 발표 중
    earlier_warnings: 지진해일 경보 등 발표됨
    under_study: 지진해일 여부 조사 중
    possible: 지진해일 가능성 있음
    watch: 지진해일은 다음 발표에 주의
    sea_level: 해수면 변동에 주의
    slight: 지진해일 피해 우려 없음
    not_here: 일본에 지진해일 영향 없음
    none: 지진해일 우려 없음
    abroad: 해외 지진해일 가능성
    unknown: 지진해일 여부 미확인
  nankai:
    under_analysis: 다음 발표에 주의
    megathrust_alert: 바로 대피할 준비를, 대상 지역은 사전 대피
    megathrust_attention: 바로 대피할 준비를
    analysis_complete: 대비하며 평소대로 생활
    subsequent_earthquake: 1주일간 바로 대피할 준비를
  needless: ""
  keep_away: 해안과 강에 가까이 가지 마세요
