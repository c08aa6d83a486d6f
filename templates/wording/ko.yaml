# Korean. Model-translated, with JMA's own terms where they are known.
script: hangul

# ---- Messages ----

source: 일본 기상청
issued: 일본 기상청 {time} 발표
via: "{relay} 경유"
relays: {p2pquake: P2PQuake, wolfx: Wolfx Project}
serial: 제{number}보
final: " 최종보"
follow_up: " 후속 발표"
corrected: " 정정"
withdrawn_part: 일본 기상청이 ‘{title}’ 발표를 취소했습니다. 여기에는 남은 정보만 표시합니다.
in_japanese: "{title} (일본어 원문)"
remark: 일본 기상청이 덧붙인 내용으로, 정해진 번역이 없습니다.
as_of: "({time} 기준) {text}"
station: "{name} ({city})"
class: 계급 {value}

replaced: "↓ {kind}: 후속 발표(일본 기상청 {time})로 갱신되었습니다"

label:
  cancel: "[취소] "
  lifted: "[해제] "
  lowered: "[하향] "
  revised: "[하향 수정] "
  revision: "[수정] "
  drill: "[훈련] "
  line_test: "[훈련: 기상청 시험] "
  test: "[테스트: 실제 지진이 아닙니다] "
  demo: "[데모: 가상의 지진] "
  replay: "[재생: 지난 정보] "
  late: "[지연: {span} 전 발표] "

list:
  bar: " ｜ "
  space: " "
  gap: " · "
  comma: ", "
  pair: "{name}: {value}"
  lead: "{name} "
  and: ", "
  more: "{names} 외 {count}곳"
  rest: 그 외 {count}곳
  weaker: 그 외 {count}개 지역에서 이보다 약한 흔들림

time:
  months: 1 2 3 4 5 6 7 8 9 10 11 12
  minute: "{year}년 {month}월 {day}일 {hour}:{minute} JST"
  second: "{year}년 {month}월 {day}일 {hour}:{minute}:{second} JST"
  day: "{month}월 {day}일 {hour}:{minute}"
  clock_second: "{hour}:{minute}:{second}"
  clock: "{hour}:{minute} JST"
  days: "{count}일"
  hours: "{count}시간"
  minutes: "{count}분"
  seconds: "{count}초"

kinds:
  eew: 긴급 지진 속보
  earthquake: 지진 정보
  nankai: 난카이 해곡 지진 정보
  tsunami: 지진해일 정보
  realtime: 실시간 진도
  notice: 알림

types:
  VXSE51: 진도 속보
  VXSE52: 진원에 관한 정보
  VXSE53: 진원과 진도에 관한 정보
  VXSE61: 진원 요소 갱신
  VXSE62: 장주기 지진동에 관한 관측 정보
  VTSE41: 지진해일 경보·주의보·예보
  VTSE51: 지진해일 도달 및 관측 정보
  VTSE52: 먼바다의 지진해일 관측 정보
  VZSE40: 지진·지진해일 업무에 관한 알림
  VXSE56: 지진 활동 상황에 관한 정보
  VXSE60: 지진 횟수에 관한 정보

intensities: {5-: 5약, 5+: 5강, 6-: 6약, 6+: 6강}

heading:
  watched: 등록 지역
  strongest: 흔들림이 강한 지역
  warned: 경보 대상 지역
  arrival: 흔들림 도달
  hypocentre: 진원
  place: 장소
  forecast: 지역별 예상 진도
  observed: 지역별 진도
  cities: "{value}인 시구정촌"
  unreported: 아직 자료가 없으나 진도 5약 이상으로 추정되는 시구정촌
  long_period: 장주기 지진동
  comment: 일본 기상청의 설명
  advice: 일본 기상청의 당부
  coasts: 대상 연안
  watched_coasts: 등록 지역의 연안
  other_coasts: 다른 연안
  waves: 관측된 지진해일
  offshore: 먼바다의 관측
  estimates: 먼바다의 관측으로 추정한 연안의 지진해일
  tides: 만조 및 예상 도달 시각
  dated: "{title} ({time} 기준)"
  summary: 요약
  body: 본문
  next: 다음 발표
  counts: 지진 횟수
  digest: 주요 지진 (등록 지역의 진도)
  digest_everywhere: 주요 지진 (최대 진도)
  digest_tsunami: 이 기간의 지진해일 경보·주의보

shaking:
  observed: 진도 {value}
  forecast: 예상 진도 {value}
  forecast_or_more: 예상 진도 {value} 정도 이상
  range: 예상 진도 {lower}～{upper}
  estimated: 진도 5약 이상으로 추정 (자료 미수신)
  or_more: "{value} 이상 (추정)"
  or_about_more: "{value} 정도 이상"
  top: 최대 진도 {value}
  top_forecast: 예상 최대 진도 {value}
  long_period: 장주기 계급 {value}
  regional: 소속 지역의 값
  judged_by: "{region}의 값"

change:
  warned: "{names}에 경보"
  also_warned: "경보 추가: {names}"
  sites_met: "해당 추가: {names}"
  intensity: 진도
  forecast: 예상 진도
  class: 장주기 계급
  moved: "{what} {old} → {new}"
  reached: 새로 {what} {new}
  gone: "{what} {old} → 발표 없음"
  magnitude: M{old} → {new}
  giant: 규모 8 초과로 갱신
  tsunami_warnings: 지진해일 경보 등 발표 중
  part_cancelled: "{title} 취소"
  coast_added: "{new} 추가: {names}"
  grade: "{names}: {old} → {new}"
  height: "{names}: {old} → {new}"
  grades: {major: 대형 지진해일 경보, warning: 경보, advisory: 주의보, none: 해제}

site:
  strongest: "{name}"
  coast: "{name}"
  matched: ◀ 알림 조건에 해당

quake:
  title:
    flash: 진도 속보
    later_flash: 진도 속보
    report: 지진 정보
    long_period: 지진 정보 (장주기 지진동)
    distant: 해외 지진 정보
    eruption: 해외 화산 분화 정보
  giant: (M8을 넘는 거대 지진)
  magnitude_unknown: 규모 불명
  depth: 깊이 {km}km
  very_shallow: 매우 얕음
  very_deep: 깊이 700km 이상
  occurred: "{time} 무렵 발생"
  detected: "{time}에 감지"
  assumed_epicentre: "{name} (진원 미확정)"
  assumed: 관측된 흔들림에만 근거한 정보입니다. 진원과 규모는 아직 알 수 없습니다.
  single_station: 관측점 한 곳의 자료로 추정한 것이어서 정확도가 낮습니다.
  earlier: "{hypocentre} (이전 발표의 진원)"
  agency: "진원 결정: {name}"
  locating: 진원 조사 중
  not_observed: 진도 1 이상 관측되지 않음
  not_listed: 현재까지 발표된 진도 없음
  refined: 일본 기상청이 정밀 분석을 거쳐 진원과 규모를 갱신했습니다.
  eruption: 해외에서 대규모 화산 분화가 발생했습니다.

eew:
  warning: 🚨 긴급 지진 속보 (경보)
  forecast: 긴급 지진 속보 (예보)
  take_cover: 강한 흔들림에 대비하세요. 머리를 보호하고 몸의 안전을 확보하세요.
  warned: 경보
  arrived: 이미 도달한 것으로 추정
  arrives: "{time} 무렵 도달"
  no_longer: 등록 지역은 진도 4 이상 예상 지역에서 빠졌습니다
  not_listed: 등록 지역의 예상 진도는 발표되지 않았습니다
  no_intensity: 예상 진도는 발표되지 않았습니다.
  level_method: 지역별 예상은 발표되지 않았습니다. 흔들림을 감지한 관측점이 {name}에 있는 것으로 보여 알려 드립니다.
  intensity: 진도 {value}
  class: 계급 {value}
  caution: · 예상 진도는 한 단계 정도 틀리거나 오보일 수 있습니다.

realtime:
  title: 실시간 진도
  bedrock: 공학적 기반암에서의 값입니다. 지표의 흔들림은 보통 이보다 강합니다.

tsunami:
  title:
    major: 🟪🚨 대형 지진해일 경보
    warning: 🟥 지진해일 경보
    advisory: 🟨 지진해일 주의보
    forecast: 지진해일 예보 (약간의 해수면 변동)
    none: 지진해일 경보·주의보 없음
    lifted: 지진해일 경보·주의보가 해제되었습니다
    unknown: 지진해일 정보 (단계 불명)
  grade:
    major: 대형 지진해일 경보
    warning: 지진해일 경보
    advisory: 지진해일 주의보
    forecast: 약간의 해수면 변동
    none: 해제
    unknown: 단계 불명
  urge:
    major: 지금 바로 높은 곳으로 대피!
    warning: 지금 바로 높은 곳으로 대피!
    advisory: 해안에서 벗어나세요
  advice:
    major: 거대한 지진해일(쓰나미)이 옵니다. 바다나 강 근처에 있다면 지금 바로 높은 곳이나 대피 건물로 피하고, 해제될 때까지 돌아가지 마세요.
    warning: 지진해일(쓰나미)이 옵니다. 바다나 강 근처에 있다면 지금 바로 높은 곳이나 대피 건물로 피하고, 해제될 때까지 돌아가지 마세요.
    advisory: 바닷속과 해안은 위험합니다. 바로 물에서 나오고, 해제될 때까지 해안에 다가가지 마세요.
    forecast: 대상 연안에는 지진해일 경보·주의보가 없습니다. 해수면은 계속 조금씩 변할 수 있습니다.
    none: 대상 연안에 발효 중인 지진해일 경보·주의보는 없습니다. 해수면은 계속 변할 수 있습니다.
    unknown: 경보·주의보의 단계를 읽을 수 없습니다. 일본 기상청의 발표를 확인하세요.
  valid_until: 지진해일 예보는 {time}까지 유효합니다.
  observed: 관측 {height}
  estimated: 추정 {height}
  high_tide: 만조 {time}
  elsewhere: 다른 연안에는 경보·주의보가 계속 발효 중입니다.
  expected: 예상 높이 {height}
  expected_most: 예상 최대 높이 {height}
  arrives: "{time} 무렵 도달 예상"
  height: {metres: "{metres}m", over: "{metres}m 초과", under: "{metres}m 미만", or_more: "{metres}m 이상"}
  terms:
    巨大: 거대
    高い: 높음
    上昇中: 상승 중
    観測中: 관측 중
    推定中: 추정 중
    微弱: 미약
    欠測: (자료 없음)
    ただちに津波来襲と予測: 곧바로 도달할 것으로 예상
    津波到達中と推測: 지금 도달하고 있는 것으로 추정
    既に津波到達と推測: 이미 도달한 것으로 추정
    早いところでは既に津波到達と推定: 일부 지점에는 이미 도달한 것으로 추정
    第１波の到達を確認: 제1파 도달 확인

nankai:
  title:
    under_analysis: 난카이 해곡 지진 임시 정보 (조사 중)
    megathrust_alert: 🚨 난카이 해곡 지진 임시 정보 (거대 지진 경계)
    megathrust_attention: ⚠️ 난카이 해곡 지진 임시 정보 (거대 지진 주의)
    analysis_complete: 난카이 해곡 지진 임시 정보 (조사 종료)
    regular_commentary: 난카이 해곡 지진 관련 해설 (정례)
    extra_commentary: 난카이 해곡 지진 관련 해설 (후속)
    subsequent_earthquake: ⚠️ 홋카이도·산리쿠 앞바다 후발 지진 주의 정보
    unknown: 난카이 해곡 지진 정보
  meaning:
    under_analysis: 난카이 해곡에서 거대 지진이 일어날 가능성이 높아졌는지 일본 기상청이 조사하고 있습니다. 상황에 따라 대피 준비를 시작하고 조사 결과를 기다리세요.
    megathrust_alert: 난카이 해곡에서 거대 지진과 지진해일이 일어날 가능성이 평소보다 높지만, 반드시 일어나는 것은 아닙니다. 비상 물품과 대피 경로를 확인하고 바로 대피할 수 있게 준비하세요. 지진해일을 피할 시간이 없는 지역에서는 지자체의 안내에 따라 1주일간 사전 대피하세요.
    megathrust_attention: 난카이 해곡에서 큰 지진이 일어날 가능성이 평소보다 높지만, 반드시 일어나는 것은 아닙니다. 사전 대피는 요청되지 않았습니다. 일상생활을 계속하면서 비상 물품과 대피 경로를 확인하고 바로 대피할 수 있게 준비하세요.
    analysis_complete: 조사 결과 ‘거대 지진 경계’와 ‘거대 지진 주의’ 어느 쪽에도 해당하지 않았습니다. 거대 지진은 예고 없이 일어날 수 있으니 대비하면서 평소대로 생활하세요.
    regular_commentary: 난카이 해곡에 관한 일본 기상청의 정례 평가이며, 새로운 경보가 아닙니다. 평소의 대비를 계속하세요.
    extra_commentary: 임시 정보 발표 이후의 상황에 관한 일본 기상청의 해설입니다. 정부와 지자체의 안내를 계속 따르세요.
    subsequent_earthquake: 홋카이도에서 산리쿠에 이르는 앞바다에서 큰 지진과 지진해일이 일어날 가능성이 평소보다 높지만, 반드시 일어나는 것은 아닙니다. 사전 대피는 요청되지 않았습니다. 약 1주일 동안 비상 물품을 갖추고 바로 대피할 수 있게 준비하세요.
    unknown: 일본 기상청이 난카이 해곡에 관한 정보를 발표했습니다. 행동 요령은 공식 발표에서 확인하세요.

notice:
  VZSE40: 서비스 중단이나 훈련 등 일본 기상청의 업무에 관한 알림입니다.
  VXSE56: 최근의 지진 활동에 관한 일본 기상청의 해설입니다.
  VXSE60: 지진이 잦은 지역의 지진 횟수를 일본 기상청이 집계했습니다.
  count: "{start}～{end}: {all}회"
  felt: 유감 지진 {felt}회

cancel:
  title: "{subject} 발표가 취소되었습니다"
  meaning: 일본 기상청이 앞서 발표한 정보를 취소했습니다.
  about: "대상: {time} 무렵의 지진"
  withdrawn: 일본 기상청이 이 정보를 취소했습니다.

comments:
  0101: 해수면이 약간 변동할 수 있습니다.
  0102: 해수면이 약간 변동할 수 있으나 피해 우려는 없습니다.
  0103: 해수면 변동이 한동안 이어질 가능성이 높습니다.
  0104: &swimming 해수면 변동이 한동안 이어질 가능성이 높습니다. 해수욕이나 갯바위 낚시를 할 때 주의하세요.
  0105: &fishing 해수면 변동이 한동안 이어질 가능성이 높습니다. 갯바위 낚시를 할 때 주의하세요.
  0107: 현재 지진해일 경보·주의보가 발효 중인 연안은 없습니다.
  0109: 지진해일은 만조와 겹치면 더 높아집니다. 한층 더 경계하세요.
  0110: 지진해일은 만조와 겹치면 더 높아집니다. 충분히 주의하세요.
  0111: 장소에 따라 관측값보다 높은 지진해일이 도달했을 수 있습니다.
  0112: 지진해일은 앞으로 더 높아질 수 있습니다.
  0113: 먼바다의 관측으로 보아 일부 연안에는 지진해일이 이미 도달한 것으로 추정됩니다.
  0114: 가장 높은 파도는 제1파보다 몇 시간 뒤에 올 수 있습니다.
  0115: 먼바다에서 관측한 값입니다. 연안에서는 지진해일이 더 높아집니다.
  0121: "대형 지진해일 경보: 큰 파도로 막대한 피해가 발생합니다. 바닷가와 강가를 떠나 높은 곳이나 대피 건물로 피하세요."
  0122: "지진해일 경보: 파도로 피해가 발생합니다. 바닷가와 강가를 떠나 높은 곳이나 대피 건물로 피하세요."
  0123: "지진해일 주의보: 물살이 거세집니다. 물에서 나와 해안에서 벗어나세요."
  0124: "지진해일 예보: 해수면이 약간 변동하겠으나 피해 우려는 없습니다."
  0131: 지진해일은 되풀이해서 오며, 예상 시각보다 훨씬 늦게 올 수도 있습니다. 경보가 해제될 때까지 안전한 곳에 머무르세요.
  0132: 장소에 따라 예상보다 높은 지진해일이 올 수 있습니다.
  0141: 2011년 동일본 대지진 때와 같은 규모의 지진해일이 옵니다.
  0142: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보와 지진해일 경보로 상향했습니다.
  0143: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보와 지진해일 경보를 갱신했습니다.
  0144: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보로 상향했습니다.
  0145: 먼바다에서 높은 지진해일이 관측되어 대형 지진해일 경보를 갱신했습니다.
  0146: 먼바다에서 높은 지진해일이 관측되어 지진해일 경보로 상향했습니다.
  0147: 먼바다에서 높은 지진해일이 관측되어 지진해일 경보를 갱신했습니다.
  0148: 먼바다에서 높은 지진해일이 관측되어 예상 높이를 갱신했습니다.
  0149: 즉시 대피하세요.
  0150: 난카이 해곡 지진 임시 정보가 발효 중입니다.
  0201: 강한 흔들림에 대비하세요.
  0203: &no_tsunami 이 지진으로 인한 지진해일 우려는 없습니다.
  0211: 지진해일 경보 또는 주의보가 발효 중입니다.
  0212: 일본 연안의 해수면이 약간 변동할 수 있으나 피해 우려는 없습니다.
  0213: *swimming
  0214: *fishing
  0215: *no_tsunami
  0216: 진원이 해저라면 지진해일이 발생할 수 있습니다.
  0217: 앞으로의 정보에 주의하세요.
  0221: 태평양 넓은 해역에서 지진해일이 일어날 수 있습니다.
  0222: 태평양에서 지진해일이 일어날 수 있습니다.
  0223: 북서 태평양에서 지진해일이 일어날 수 있습니다.
  0224: 인도양 넓은 해역에서 지진해일이 일어날 수 있습니다.
  0225: 인도양에서 지진해일이 일어날 수 있습니다.
  0226: 진원 근처에서 지진해일이 일어날 수 있습니다.
  0227: 진원 근처에서 작은 지진해일이 일어날 수 있으나 피해 우려는 없습니다.
  0228: 이 정도 규모의 얕은 해저 지진은 지진해일을 일으킬 수 있습니다.
  0229: 일본에 지진해일이 도달할지 일본 기상청이 조사하고 있습니다.
  0230: 이 지진의 지진해일이 일본에 미치는 영향은 없습니다.
  0241: 이 지진에 대해 긴급 지진 속보가 발표되었습니다.
  0242: 이 지진에 대해 긴급 지진 속보가 발표되었습니다. 최대 진도는 2였습니다.
  0243: 이 지진에 대해 긴급 지진 속보가 발표되었습니다. 최대 진도는 1이었습니다.
  0244: 이 지진에 대해 긴급 지진 속보가 발표되었으나 진도 1 이상은 관측되지 않았습니다.
  0245: 이 지진에 대해 긴급 지진 속보가 발표되었으나 강한 흔들림은 관측되지 않았습니다.
  0256: 일본 기상청이 진원을 정정했습니다.

swarm:
  title: 지진 모음
  count: "{region} {count}회"
  strongest: 그중 최대 {value}
  period: "{start} ～ {end}"
  lead: 지진이 이어지고 있어 모아서 알립니다. 따로 알린 지진은 포함하지 않습니다. 진도 5약 이상의 지진은 반드시 따로 알립니다.
  heading_strongest: 그중 가장 강한 지진
  heading_latest: 최근 지진
  none: "{start} 이후의 지진이 남아 있지 않음"
  why_none: 모아 두었던 지진은 취소되었거나, 조건에 맞지 않게 되었거나, 따로 알렸습니다.
  explained: 같은 지역에서 6시간 안에 네 번째 지진부터는 하나로 모아 알립니다. 진도 5약 이상은 반드시 따로 알립니다.

digest:
  title: {1: 하루 지진 요약, 7: 주간 지진 요약}
  longer: "{days}일간의 지진 요약"
  count: 등록 지역에서 {count}회
  none: 등록 지역에서 진도 1 이상의 지진 없음
  count_everywhere: 일본 전국에서 {count}회
  none_everywhere: 일본 전국에서 진도 1 이상의 지진 없음
  covers: "대상: {areas}"
  tsunami: "{grade} 발표 있었음"
  period: "{start} ～ {end}"
  alive: yurebot이 작동하고 있습니다.
  deaf: "수신되지 않는 정보원이 있어 이 요약은 불완전할 수 있습니다: {names}"
  rest: 그 외 {count}회
  source: "출처: 일본 기상청 (시각은 JST)"

# ---- How `yurebot check` and /alerts put a rule into words ----

rule:
  everywhere: 일본 전국
  kinds: ", "
  sentence: "{kind}: {conditions}"
  in_areas: "{areas}에서 "
  and: ", 그리고 "
  any: 모두
  felt: 진도 1 이상
  eew_listed: 진도 4 이상 또는 장주기 계급 1 이상 예상
  intensity: 진도 {value} 이상
  long_period: 장주기 지진동 계급 {value} 이상
  magnitude: 규모 {value} 이상
  warning: 경보 대상
  tsunami: "{grade} 이상"
  nankai:
    under_analysis: 조사 중
    megathrust_alert: 거대 지진 경계
    megathrust_attention: 거대 지진 주의
    analysis_complete: 조사 종료
    regular_commentary: 정례 해설
    extra_commentary: 임시 해설
    subsequent_earthquake: 홋카이도·산리쿠 앞바다 후발 지진 주의 정보
  outcome: 긴급 지진 속보 뒤에는 실제로 관측된 진도도 알립니다.
  implied_tsunami: "{chats}에는 지진해일 규칙이 없으므로 같은 장소의 지진해일 경보와 대형 지진해일 경보도 알립니다."
  drills: 훈련과 시험 전문도 표시를 붙여 알립니다.

# ---- The first line of a message ----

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

# ---- The list of sites ----

sites:
  matched: 해당 {count}곳
  group: "{value}: {count}곳"
  unknown: 진도 불명
  unknown_why: 소속 지역은 조건에 해당하지만 관측값이 없습니다. 안전하다고 볼 수 없습니다.
  others: 그 밖의 {count}곳은 알림 조건에 미치지 않습니다.
  heading_others: 조건에 미치지 않는 곳
  inland: "{value} (해안 없음)"
  inland_advice: "{names}: 바다에 접해 있지 않지만 지진해일은 강을 거슬러 오릅니다. 해안과 강에 가까이 가지 마세요. 침수가 예상되는 곳에서는 지자체의 지시를 따르세요."
  link: 전체 목록 (CSV)
  nothing: 발표 없음
  yes: 해당
  maybe: 확인 필요
  column:
    name: 이름
    matched: 알림 조건
    value: 진도·지진해일
    long_period: 장주기 계급
    basis: 판정에 쓴 지역·연안
    city: 시구정촌

# ---- What is in force ----

state:
  alarm: 경계 중
  clear: 경계 없음
  drill: 훈련 중

# ---- The text on maps ----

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

# ---- The made-up epicentre of a test ----

epicentres: {架空の震源: 가상의 진원}

# ---- The Discord bot's commands ----

slash:
  describe:
    alerts: 이 서버의 지진 알림을 설정합니다
    add: 이 채널에 알림 규칙을 추가합니다
    list: 이 서버의 알림 규칙을 표시합니다
    remove: 알림 규칙을 삭제합니다
    test: 이 채널에 테스트 알림을 보냅니다
    latest: 최근 지진을 표시합니다
    status: 정보원의 상태를 표시합니다
    area: 도도부현, 지역 또는 시구정촌 (생략하면 일본 전국)
    min_intensity: 이 진도 이상일 때 알림
    min_long_period: 이 장주기 지진동 계급 이상일 때 알림
    nankai: 난카이 해곡 지진 정보의 종류
    min_tsunami: 이 단계 이상의 지진해일 정보일 때 알림
    kind: 이 종류의 정보만 알림
    warning: 긴급 지진 속보가 경보일 때만 알림
    role: 멘션할 역할
    language: 알림의 언어
    swarms: 여진과 군발 지진의 처리(생략하면 모음)
    rule: 삭제할 규칙
    pause: 이 채널의 알림을 일시 중지합니다
    resume: 이 채널의 알림을 다시 시작합니다
    panel: 멤버가 멘션을 받을 도도부현을 고르는 패널을 게시합니다
    members: 패널에서 해당 도도부현을 고른 멤버를 멘션합니다
  language: 한국어
  swarms:
    fold: 하나로 모으기
    each: 한 번씩 알리기
  added: "{number}번 규칙을 추가했습니다. {channel}에 다음 정보를 올립니다."
  already: 이 채널에는 같은 규칙({number}번)이 이미 있습니다.
  mentions: "{role} 역할을 멘션합니다."
  removed: "{number}번 규칙을 삭제했습니다."
  no_such_rule: 이 서버에는 그런 규칙이 없습니다. /alerts list로 확인할 수 있습니다.
  no_rules: 이 서버에는 아직 규칙이 없습니다. /alerts add로 추가할 수 있습니다.
  too_many: 규칙은 서버당 {count}개까지입니다. /alerts remove로 하나를 삭제하세요.
  server_only: 이 명령어는 서버 안에서 사용하세요.
  server_not_allowed: 이 서버에서는 이 봇을 사용할 수 없습니다.
  kind_not_allowed: 이 봇은 이 종류의 정보({kind})를 보낼 수 없습니다.
  bad_area: ‘{area}’에 해당하는 장소를 한 곳으로 정할 수 없습니다. 입력할 때 나오는 후보 중에서 고르세요.
  candidates: "후보: {names}"
  bad_rule: "{option} 옵션은 그 종류의 정보에 쓸 수 없습니다."
  missing_permissions: "이 채널에서 봇에 다음 권한이 없습니다: {names}"
  permissions:
    view_channel: 채널 보기
    send_messages: 메시지 보내기
    send_messages_in_threads: 스레드에서 메시지 보내기
    embed_links: 링크 첨부
    attach_files: 파일 첨부
    mention_everyone: "@everyone, @here, 모든 역할 멘션하기"
  may_not_ping: 직접 멘션할 수 없는 역할은 봇도 대신 멘션하지 않습니다.
  test_sent: 테스트 알림을 보내고 있습니다.
  failed: 처리하지 못했습니다. 잠시 후 다시 시도하세요.
  no_earthquakes: 기록된 지진이 없습니다.
  source_up: "✅ {name}: 수신 중 (마지막 응답 {span} 전)"
  source_ready: "✅ {name}: 대기 중"
  source_down: "⚠️ {name}: 수신되지 않음"
  last_telegram: "마지막 전문: {span} 전"
  no_telegram: 아직 받은 전문이 없습니다.
  members: 멤버는 자신이 고른 도도부현이 조건을 충족하면 멘션됩니다. 패널은 /alerts panel 로 게시합니다.
  paused: 이 채널의 알림을 일시 중지했습니다. 이미 게시된 정보의 취소와 해제는 전달됩니다. /alerts resume 으로 다시 시작합니다.
  resumed: 이 채널의 알림을 다시 시작했습니다.
  is_paused: (일시 중지됨)
  no_rules_here: 이 채널에는 규칙이 없습니다. /alerts list 로 확인하세요.

# ---- The members' panel ----

panel:
  invitation: 지진 때 멘션을 받을 도도부현을 고르세요. 다시 고르면 그 메뉴의 이전 선택을 대체합니다. 🌐 로 현재 설정을 볼 수 있습니다.
  needs_rule: 멘션하려면 관리자가 /alerts add 로 members:True 규칙을 추가해야 합니다.
  menu: "{first} ~ {last}"
  show: 내 설정
  stop: 모두 해제
  now: "멘션을 받는 도도부현: {names}"
  none: 멘션을 받는 도도부현이 없습니다.
  dropped: "해제했습니다: {names}"
  bad_choice: 메뉴에 없는 선택이라 아무것도 바꾸지 않았습니다.
  busy: 이용자가 많아 변경하지 못했습니다. 몇 분 뒤 다시 시도하세요.
  needs_permission: 패널을 쓰려면 봇에 "역할 관리하기" 권한이 필요합니다. 서버 관리자가 서버 설정 → 역할 에서 봇의 역할에 허용해 주세요.
  too_many_roles: 서버 역할이 상한인 250개에 도달했습니다. 관리자에게 삭제를 요청하세요.
  has_permissions: "{role} 에 권한이 부여되어 봇이 주거나 빼지 않습니다. 관리자가 권한을 없애거나 역할을 삭제하면 됩니다."
  too_high: "{role} 이(가) 봇의 역할보다 위에 있습니다. 관리자가 서버 설정 → 역할 에서 아래로 옮겨 주세요."

# ---- What yurebot says to its operator ----

system:
  source_down: "⚠️ yurebot: 정보원 {name}에서 {span} 동안 수신하지 못했습니다"
  source_down_meaning: 이 정보원의 알림은 오지 않습니다. 계속 재시도하고 있으니 네트워크와 해당 서비스의 상태를 확인하세요.
  source_back: "✅ yurebot: 정보원 {name} 복구"
  source_back_meaning: 전문을 다시 수신하고 있습니다.
  source_down_in_part: "⚠️ yurebot: 정보원 {name}의 일부에 장애가 있습니다"
  source_down_in_part_meaning: 일부 전문을 놓칠 수 있으며 나머지는 계속 수신합니다. 계속 재시도하고 있으니 표시된 원인을 확인하세요.
  source_back_in_part: "✅ yurebot: 정보원 {name}의 일부 장애가 해소되었습니다"
  source_back_in_part_meaning: 해당 전문을 다시 수신하고 있습니다.
  database_failing: "⚠️ yurebot: 데이터베이스({name})를 읽거나 쓸 수 없습니다"
  database_failing_meaning: 그동안 알림은 나가지 않습니다. 디스크 공간을 확보하거나 서버를 복구하면 자동으로 재개됩니다. 손상되거나 사라진 파일은 복원해야 합니다.
  database_back: "✅ yurebot: 데이터베이스({name})가 복구되었습니다"
  database_back_meaning: 놓친 정보 가운데 아직 오래되지 않은 것을 보내고 있습니다.
  disk_low: "⚠️ yurebot: 데이터베이스의 디스크가 거의 찼습니다"
  disk_low_meaning: 아직 놓친 알림은 없지만 디스크가 가득 차면 알림이 멈춥니다. 공간을 확보하세요.
  disk_ok: "✅ yurebot: 데이터베이스의 디스크에 여유가 생겼습니다"
  disk_ok_meaning: 100 MB 이상 남아 있습니다.
  clock_wrong: "⚠️ yurebot: 호스트의 시계가 맞지 않습니다"
  clock_wrong_meaning: 알림은 계속 나가지만 방해 금지 시간, 정기 요약, 웹훅 서명은 이 시계를 따릅니다. 시각을 맞추고 NTP를 켜세요.
  clock_ok: "✅ yurebot: 호스트의 시계가 다시 맞습니다"
  clock_ok_meaning: 정보원 시계와의 차이가 30초 이내입니다.
  destination_disabled: "⚠️ yurebot: 전송 대상 {name} 사용 중지"
  destination_disabled_meaning: 이 대상에는 알림이 가지 않습니다. 설정을 고친 뒤 다시 불러오거나 yurebot outbox retry를 실행하세요.
  destination_enabled: "✅ yurebot: 전송 대상 {name} 사용 재개"
  destination_enabled_meaning: 다음 알림부터 전송을 시도합니다. 잘 도착하는지는 yurebot test로 확인할 수 있습니다.
  destination_stuck: "⚠️ yurebot: {name}에 메시지가 전달되지 않고 있습니다"
  destination_stuck_meaning: 알림 또는 취소가 대기 중입니다. 계속 재시도하고 있으니 수신 측과 네트워크를 확인하세요. 대기 목록은 yurebot outbox로 볼 수 있습니다.
  destination_unstuck: "✅ yurebot: {name}에 보낼 대기 메시지가 없습니다"
  destination_unstuck_meaning: 모든 메시지가 전달되었거나 전송을 포기했습니다. 도착하지 않은 것은 yurebot outbox로 볼 수 있습니다.
  delivery_failed: "⚠️ yurebot: {name}에 메시지를 보내지 못했습니다"
  delivery_failed_meaning: 이 메시지는 다시 시도하지 않습니다. 원인을 고친 뒤 yurebot outbox retry를 실행하세요.
  delivery_ok: "✅ yurebot: {name}에 보낸 메시지가 더는 실패하지 않았습니다"
  delivery_ok_meaning: 잘 도착하는지는 yurebot test로, 도착하지 않은 것은 yurebot outbox로 확인할 수 있습니다.
  reload_failed: "⚠️ yurebot: {name} 파일을 다시 불러오지 못했습니다"
  reload_failed_meaning: 이전 규칙으로 작동 중이며 재시작은 실패할 수 있습니다. 파일을 고치고 yurebot check로 확인한 뒤 다시 불러오세요.
  reload_ok: "✅ yurebot: {name} 파일을 불러왔습니다"
  reload_ok_meaning: 새 규칙으로 작동하고 있습니다.
  template_failed: "⚠️ yurebot: 템플릿에서 오류가 났습니다: {name}"
  template_failed_meaning: 대신 기본 형식으로 알림을 보냅니다. 템플릿을 고치고 yurebot check로 확인한 뒤 다시 불러오세요.
  template_ok: "✅ yurebot: 템플릿을 다시 불러왔습니다: {name}"
  template_ok_meaning: 다음 알림부터 사용합니다.
  places_outdated: "⚠️ yurebot: 지점 목록이 오래되었습니다"
  places_outdated_meaning: 등록 지점을 이름이나 소속 지역으로 대조하고 있어 정확도가 떨어집니다. yurebot을 업데이트하세요.
  places_ok: "✅ yurebot: 지점 목록에 관한 경고를 해제했습니다"
  places_ok_meaning: 재시작하거나 다시 불러오면 해제됩니다. 등록 지점의 코드가 여전히 없으면 다시 알립니다.
  site_unplaced: "⚠️ yurebot: {name}에 위치를 알 수 없는 곳이 있습니다"
  site_unplaced_meaning: 그곳의 알림은 오지 않습니다. 다른 곳은 계속 감시합니다. yurebot check로 원인을 확인하세요.
  sites_ok: "✅ yurebot: 모든 곳의 위치를 확인했습니다"
  sites_ok_meaning: 목록의 모든 곳을 감시하고 있습니다.
  rule_unserved: "⚠️ yurebot: 규칙 {name}에 필요한 정보를 주는 정보원이 없습니다"
  rule_unserved_meaning: 이 규칙은 일치할 수 없습니다. 정보원을 추가하거나 규칙을 바꾸세요.
  rule_served: "✅ yurebot: 규칙 {name}의 정보원 문제가 해결되었습니다"
  rule_served_meaning: 바뀐 규칙과 정보원으로 동작하고 있습니다.
  alerts_stopped: ⚠️ yurebot은 현재 지진이나 지진해일 정보를 알릴 수 없습니다.
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot이 지진과 지진해일 정보 알림을 재개했습니다.
  alerts_resumed_meaning: ""
  keep_alive: "yurebot: 이 메시지는 경보가 아니며, 이 연결이 미사용으로 중지되지 않도록 보내는 것입니다."
  keep_alive_meaning: ""
  telegram_from_future: "⚠️ yurebot: 정보원 {name}의 전문 시각이 미래로 되어 있습니다"
  telegram_from_future_meaning: 도착한 순서로 처리하므로 이후 전문이 가려지지 않습니다. 계속되면 이 컴퓨터의 시계와 정보원 상태를 확인하세요.
  telegram_times_ok: "✅ yurebot: 정보원 {name}의 시각에 대한 경고를 해제했습니다"
  telegram_times_ok_meaning: 다시 생기면 알려 드립니다.
  record_unreadable: "⚠️ yurebot: 데이터베이스에 읽을 수 없는 기록이 있습니다"
  record_unreadable_meaning: 그 기록을 제외하고 계속 동작합니다. 해당 지진의 알림이 중복되거나 빠질 수 있습니다. 디스크를 확인한 뒤 설정을 다시 불러오십시오.
  records_ok: "✅ yurebot: 읽을 수 없는 기록에 대한 경고를 해제했습니다"
  records_ok_meaning: 다시 발생하면 알려 드립니다.
  output_stalled: "⚠️ yurebot: {name}에 쓸 수 없습니다"
  output_stalled_meaning: stderr에서는 로그가, stdout에서는 콘솔로 가는 알림이 버려지고 있습니다. 다른 알림은 계속됩니다. 출력을 받는 프로그램이나 디스크를 확인하세요.
  output_ok: "✅ yurebot: {name}에 다시 쓸 수 있습니다"
  output_ok_meaning: 버려진 줄은 복구되지 않습니다.

supply:
  sentence: "{kind}의 정보원: {sources}"
  seconds: 몇 초 이내
  minute: 약 1분 지연
  as_sent: 전송되는 즉시
  warnings_only: 경보만, 예보는 없음
  no_forecasts: 주의보 이상만

advice:
  weak_eew: 긴급 지진 속보에는 진도 4 또는 장주기 계급 1 이상인 지역만 나옵니다. 그보다 약한 흔들림은 지진 뒤의 관측 정보로만 알 수 있습니다.
  no_tsunami: "{areas}: 바다에 면해 있지만 이곳의 지진해일 규칙 대상에 들어 있지 않습니다."
  no_source: 이 종류({kind})를 제공하는 정보원이 없습니다. 일본 기상청 피드에는 긴급 지진 속보가, 중계 서비스에는 장주기 계급이 없고, 실시간 진도는 dmdata에만 있습니다.
  inland: "{areas}: 지진해일 예보구에 접해 있지 않아 지진해일 정보와는 일치할 수 없습니다."
  coast_only: 지진해일 예보구에는 진도가 없어 흔들림 정보와는 일치할 수 없습니다.
  realtime_only: "{areas}: 실시간 진도만 제공하는 관측점이어서 지진 정보와는 일치할 수 없습니다."
  station_class: 장주기 지진동은 일부 관측점에서만 측정합니다. 시구정촌이나 지역을 지정하는 편이 확실합니다.
  left_inland: "바다에 접해 있지 않아 지진해일 대상에서 뺍니다: {areas}"

# ---- How often a rule would have fired ----

backtest:
  yearly: "{first}~{last}년 관측으로는 1년에 약 {yearly}회(적은 해 {least}회, 많은 해 {most}회). 과거 기록이며 예측이 아닙니다."
  rare: "{first}~{last}년 관측으로는 10년간 {total}회. 과거 기록이며 예측이 아닙니다."
  cannot: 과거 기록에는 진도와 규모만 있어 이 규칙은 셀 수 없습니다.
