# The text on maps, in Korean. Model-translated.
map:
  link: 지도
  source: "출처: 일본 기상청 · 해안선: GSHHG"
  intensity: 지역별 진도
  forecast_intensity: 예상 진도 (긴급 지진 속보)
  long_period: 장주기 지진동 계급
  forecast_long_period: 예상 장주기 지진동 계급
  realtime: 실시간 진도 (공학적 기반암)
  tsunami: 지진해일 경보·주의보 대상 연안
  forecast_tsunami: 지진해일 예보(약간의 해수면 변동) 대상 연안
  not_shown: "지도에 표시할 수 없는 연안: {names}"
  epicentre: 진원
  issued: "{time} 발표"
  volcano: 화산
  watched: 등록 지역
  symbol: {major: 대, warning: 경, advisory: 주, forecast: 예}
  grade: {major: 대형 지진해일 경보, warning: 지진해일 경보, advisory: 지진해일 주의보, forecast: 지진해일 예보}
