"""One decoder reads every file of an operator's, and an error says which encoding it assumed."""

import locale

import pytest

from bot.config import ConfigError, load
from bot.render.wording import Wording
from bot.support.decoding import DecodingError, decode
from tests.harness.process import command

RULES = """\
templates: mine
destinations: {screen: {type: console}}
rules:
  - when: {areas: [北海道, 石川, 大阪府, 京都府]}
    to: screen
"""
SHEET = "名称,住所\n本社,東京都千代田区霞が関1-1\n"


def write(folder, files):
    (folder / "mine/wording").mkdir(parents=True)
    for name, content in ({"rules.yaml": RULES.encode()} | files).items():
        (folder / name).write_bytes(content)


@pytest.mark.parametrize(
    ("language", "encoding", "phrase"),
    [
        ("ko", "cp949", "기상청이 앞서 발표한 정보를 취소했습니다."),
        ("zh-Hans", "gbk", "气象厅已取消先前发布的信息。"),
        ("zh-Hant", "big5", "氣象廳已取消先前發布的訊息。"),
        ("ja", "cp932", "気象庁が先ほどの情報を取り消しました。"),
        ("ja", "euc_jp", "気象庁が先ほどの情報を取り消しました。"),
    ],
)
def test_a_wording_file_may_be_in_its_languages_code_page(tmp_path, language, encoding, phrase):
    content = f"cancel:\n  meaning: {phrase}\n".encode(encoding)
    write(tmp_path, {f"mine/wording/{language}.yaml": content})
    wording = Wording(language, tmp_path / "mine")
    assert wording.mistakes == []
    assert wording.say("cancel.meaning") == phrase


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        ("cp949", "지진이 발생했습니다. 책상 아래로 대피하세요."),
        ("EUC-KR", "지진이 발생했습니다. 책상 아래로 대피하세요."),
        ("cp936", "发生地震，请注意安全，远离窗户。"),
        ("cp950", "發生地震，請注意安全，遠離窗戶。"),
    ],
)
def test_any_file_may_be_in_the_hosts_code_page(monkeypatch, code_page, text):
    monkeypatch.setattr(locale, "getencoding", lambda: code_page)
    assert decode(text.encode(code_page)) == text


@pytest.mark.parametrize("code_page", ["cp936", "cp950"])
def test_a_rules_file_may_be_in_the_hosts_code_page(tmp_path, monkeypatch, code_page):
    monkeypatch.setattr(locale, "getencoding", lambda: code_page)
    write(tmp_path, {"rules.yaml": RULES.encode(code_page)})
    (rule,) = load(tmp_path / "rules.yaml").rules
    assert [area.name for area in rule.areas] == ["北海道", "石川県", "大阪府", "京都府"]


@pytest.mark.parametrize("encoding", ["gbk", "big5", "cp949"])
def test_a_rules_file_in_another_hosts_code_page_is_refused(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(locale, "getencoding", lambda: "UTF-8")
    write(tmp_path, {"rules.yaml": RULES.encode(encoding)})
    with pytest.raises(ConfigError, match="save it as UTF-8"):
        load(tmp_path / "rules.yaml")


@pytest.mark.parametrize(
    ("files", "at_fault"),
    [
        ({"rules.yaml": f"{RULES}langauge: ja\n".encode("cp932")}, "rules.yaml"),
        ({"rules.yaml": f"{RULES}  - [\n".encode("cp932")}, "rules.yaml"),
        ({".env": "# 秘密の設定\nTOKEN\n".encode("cp932")}, ".env"),
        (
            {
                "rules.yaml": f"{RULES}sites: sites.csv\n".encode(),
                "sites.csv": SHEET.replace("住所", "電話").encode("cp932"),
            },
            "sites.csv",
        ),
        (
            {
                "rules.yaml": f"{RULES}sites: sites.csv\n".encode(),
                "sites.csv": f"{SHEET}支店,架空の町\n".encode("cp932"),
            },
            "sites.csv",
        ),
        ({"mine/earthquake.j2": "地震の速報 {% if %}".encode("cp932")}, "earthquake.j2"),
        ({"mine/earthquake.j2": "地震の速報 {{ 1 / 0 }}".encode("cp932")}, "earthquake.j2"),
        ({"mine/wording/ja.yaml": "line: {limit: 八十文字}".encode("cp932")}, "ja.yaml"),
        ({"mine/wording/ja.yaml": "line: {limit: 八十文字".encode("cp932")}, "ja.yaml"),
    ],
)
def test_an_error_says_which_encoding_was_assumed(tmp_path, files, at_fault):
    write(tmp_path, files)
    done = command("check", folder=tmp_path)
    assert done.returncode == 2
    lines = (done.stdout + done.stderr).splitlines()
    assert any(at_fault in line and "read as Shift_JIS" in line for line in lines), lines


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_an_error_in_utf_8_names_no_encoding(tmp_path, encoding):
    write(tmp_path, {"rules.yaml": f"{RULES}langauge: ja\n".encode(encoding)})
    with pytest.raises(ConfigError, match="langauge") as raised:
        load(tmp_path / "rules.yaml")
    assert "read as" not in str(raised.value)


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        ("a: b\n# Café crème \n".encode("cp1252") + b"\x81 ", "line 2 cannot be read as UTF-8"),
        ("areas: 東京都".encode()[:-1], "cut off in the middle of a character"),
    ],
)
def test_bytes_that_fit_no_encoding_are_refused(raw, cause):
    with pytest.raises(DecodingError, match=cause):
        decode(raw)


@pytest.mark.parametrize(
    ("language", "encoding", "words"),
    [
        ("ko", "cp949", "지진이 발생했습니다. 책상 아래로 대피하세요."),
        ("zh-Hans", "gbk", "发生地震，请注意安全，远离窗户。"),
        ("zh-Hant", "big5", "發生地震，請注意安全，遠離窗戶。"),
        ("ko", "cp932", "地震がありました。机の下に入ってください。"),
    ],
)
def test_a_template_may_be_in_the_code_page_of_its_readers(tmp_path, language, encoding, words):
    rules = f"language: {language}\n{RULES}".encode()
    write(tmp_path, {"rules.yaml": rules, "mine/earthquake.j2": words.encode(encoding)})
    assert words in command("replay", "--sample", "--kind", "earthquake", folder=tmp_path).stdout
