import pytest

from tests.converters.dialects.support import detected, read, refusal

LETTERS = {84: "C", 86: "D", 88: "E", 89: "F", 91: "G", 93: "A", 95: "B"}

QBASIC = """\
DECLARE SUB Twice (tune$, count%)
DEFINT A-Z
CONST Passes = 2
TYPE Phrase
  letters AS STRING * 3
END TYPE
DIM SHARED song(1 TO 2) AS STRING
DIM ending(1) AS Phrase
song(1) = "C": song(2) = "D": ending(1).letters = "G"
FOR i = LBOUND(song) TO UBOUND(song)
  Twice song(i), calls
NEXT
CALL Twice(Descent$(2), calls)
SELECT CASE calls
CASE 1, 2, IS > 5: PLAY "B"
CASE 3 TO 5
  PLAY ending(1).letters
CASE ELSE
  PLAY "B"
END SELECT
RESTORE coda
DO
  READ letter$
  IF letter$ = "*" THEN
    EXIT DO
  ELSEIF letter$ = "?" THEN
    GOSUB extra
  ELSE
    PLAY letter$
  END IF
LOOP
END
extra: PLAY "A": RETURN
DATA B
coda:
DATA ?, C, *

SUB Twice (tune$, count%)
  FOR i = 1 TO Passes: PLAY tune$: NEXT
  count% = count% + 1
END SUB

FUNCTION Descent$ (n)
  IF n THEN Descent$ = CHR$(68 + n) + Descent$(n - 1)
END FUNCTION
"""


def played(program, **settings):
    result = read("gwbasic", program, **settings)
    return "".join(LETTERS[pitch] for pitch in result.pitches), result.codes


@pytest.mark.parametrize(
    ("program", "letters"),
    [
        ('20 PLAY "D"\n10 PLAY "B"\n10 PLAY "C', "CD"),
        ('10 PRINT "a:PLAY";X:PLAY "C" \' :PLAY "B"\n20 REM :PLAY "B"', "C"),
        ('10 A$(2)="D":I=2:N=49:PLAY "N=N; XA$(I); XU$;"', "CD"),
        ('10 A$="D":N(1)=48.5:PLAY "N="+VARPTR$(N(1))+"X"+VARPTR$(A$)', "CD"),
        ('10 FOR I=3 TO 1 STEP -1:PLAY MID$("CDE",I,1):NEXT:FOR I=1 TO 0:PLAY "B":NEXT', "EDC"),
        ('10 FOR I=1 TO 2:FOR J=1 TO I:PLAY "C":NEXT J,I', "CCC"),
        ('10 FOR I=1 TO 3:IF I=2 THEN NEXT I ELSE PLAY "C":NEXT I', "CC"),
        ('10 IF 1 THEN IF 0 THEN PLAY "B" ELSE PLAY "C" ELSE PLAY "B"', "C"),
        ('10 IF 0 THEN 20 ELSE30\n20 PLAY "B"\n30 IF 1 GOTO 50\n40 PLAY "B"\n50 PLAY "C"', "C"),
        ('10 ON 2 GOSUB 30,40:ON 5 GOTO 30:PLAY "D":END\n30 PLAY "B"\n40 PLAY "C":RETURN', "CD"),
        ('10 READ A$,N:RESTORE 30:READ B$:PLAY A$+"N=N;"+B$\n20 DATA "C", &H33\n30 DATA  E :END', "CDE"),
        ('10 WHILE I<2:I=I+1:PLAY "C":WEND', "CC"),
        ('10 DEFSTR S:S="CB":MID$(S,2)="D":T$="E":SWAP S,T$:PLAY T$+S', "CDE"),
        ('10 DEF FN N(X)=X*2+47:X=9:PLAY "N"+STR$(FNN(1))+"N"+STR$(X+42)', "CD"),
        ('10 LOOP=49:CURSOR=51:PLAY "N=LOOP;N=CURSOR;"', "CD"),
        (
            '10 ON ERROR GOTO 50\n20 READ A$:PLAY A$:GOTO 20\n30 PLAY "D":END\n'
            "50 IF ERR=4 THEN RESUME 30\n60 DATA C",
            "CD",
        ),
        ('10 ON PLAY(1) GOSUB 30:PLAY ON\n20 IF N<2 THEN 20 ELSE END\n30 N=N+1:PLAY "MBC":RETURN', "CC"),
        ('10 PLAY "O1":CLEAR:PLAY "C"', "C"),
        ('10 FOR I=1 TO 9999:FOR J=1 TO 9999:X=X+1:PSET(X,J):NEXT:NEXT:PLAY "C"', "C"),
        ('10 PLAY "C"\n20 X=RND:PSET(X,X):IF X<2 THEN 20', "C"),
        ('10 OPEN "x" FOR OUTPUT AS #1:PRINT#1,"x":KILL "x":SHELL "x":PLAY "C"', "C"),
        ('10 PLAY "C\n8D"+\n\r "E"\n20 PLAY "F\n30 PLAY "G', "CDEFG"),
        ('PLAY "C" + _\n  "D"', "CD"),
        (QBASIC, "CCDDFEFEGAC"),
    ],
    ids=lambda value: value[:30],
)
def test_programs(program, letters):
    assert played(program) == (letters, [])


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2+30", 26),
        ("7\\2+10 MOD 4*2", 5),
        ('(1<2)*-9+("A">"B")', 9),
        ("NOT 0 AND 6 OR 1 XOR 2", 5),
        ('VAL("1E1x")+ASC("!")+LEN(STR$(.5))', 46),
        ('INSTR(3,"ABAB","A")+FIX(-1.5)+INT(2.7)', 4),
        ("INT(RND*84)", 10),
    ],
)
def test_expressions(expression, value):
    assert read("gwbasic", f'10 N={expression}:PLAY "N=N;"').pitches == [35 + value]


@pytest.mark.parametrize(
    ("program", "letters"),
    [
        ('10 PLAY "L8CD"\n20 N=N+1:PRINT N:GOTO 10', "CD"),
        ('10 PLAY "G"\n20 PLAY "CG":GOTO 20', "GCG"),
        ('10 READ A$(1):IF A$(1)="*" THEN RUN\n20 PLAY A$(1):GOTO 10\n30 DATA C,D,*', "CD"),
        ('DO\nPLAY "C"\nLOOP WHILE INKEY$=""', "C"),
        ('10 PLAY "C1":IF RND<2 THEN 10', "C"),
        ('10 PLAY "C"\n20 IF X=0 THEN 20\n30 PLAY "B"', "C"),
    ],
)
def test_an_endless_repeat_is_read_once(program, letters):
    assert played(program) == (letters, ["basic-endless"])


@pytest.mark.parametrize(
    "wait",
    [
        'IF INKEY$="" THEN 20',
        'A$=INPUT$(1):IF A$<>" " THEN 20',
        "WHILE LEN(INKEY$)=0:WEND",
        'IF INKEY$<>"" THEN END',
        'INPUT "Name";N$:IF N$="" THEN PRINT "?" ELSE PRINT N$',
    ],
)
def test_input_that_does_not_decide_the_music_is_passed(wait):
    assert played(f'10 PLAY "C"\n20 {wait}\n30 PLAY "D"') == ("CD", [])


@pytest.mark.parametrize(
    "wait",
    [
        "INPUT A$:PLAY A$",
        'INPUT T:PLAY "T=T;"',
        'INPUT A$:IF A$="Y" THEN 10',
        'LINE INPUT#1,A$:IF A$="" THEN END',
    ],
)
def test_input_that_decides_the_music_stops_it(wait):
    assert played(f'10 PLAY "C"\n20 {wait}\n30 PLAY "D"') == ("C", ["basic-input"])


def test_a_menu_is_answered_by_tune():
    menu = '10 K$=INKEY$:IF K$="" THEN 10\n20 ON VAL(K$) GOSUB 30,40:GOTO 10\n'
    menu += '30 PLAY "C":RETURN\n40 PLAY "D":RETURN'
    assert played(menu) == ("C", ["basic-input"])
    assert played(menu, tune=2) == ("D", ["basic-input"])
    assert refusal("gwbasic", menu, tune=3).code == "no-such-tune"


def test_sound_and_waits():
    result = read("gwbasic", "SLEEP 9\nSOUND 440, 18.2065\nSOUND 32767, 18.2065\nSLEEP 3\nBEEP")
    assert [(round(start, 3), round(length, 3), pitch) for start, length, pitch in result.timed] == [
        (0, 1, 69),
        (4, 0.25, 79),
    ]


def test_a_wait_on_the_timer_is_a_rest():
    result = read("gwbasic", '10 PLAY "C":T=TIMER:WHILE TIMER<T+2:WEND:PLAY "D"')
    assert result.timed[1][0] == pytest.approx(2.5, abs=0.06)


def test_tandy_voices_are_levelled_at_each_play():
    result = read("gwbasic", '10 SOUND ON:PLAY "V9C","E1":PLAY "D",,"G"')
    assert [(start, pitch) for start, _, pitch in result.timed] == [(0, 84), (0, 88), (2, 86), (2, 91)]


def test_a_run_time_error_keeps_the_music_before_it():
    assert played("10 READ A$:PLAY A$:GOTO 10\n20 DATA C,D") == ("CD", ["basic-error"])
    assert refusal("gwbasic", '10 GOTO 5\n20 PLAY "C"').text.endswith("there is no line 5")


def test_an_unknown_statement_is_skipped_with_a_warning():
    assert played('10 FROB 3:PLAY "C"') == ("C", ["basic-skipped"])


def test_x_without_its_semicolon_is_a_slip():
    assert played('10 A$="C":PLAY "XA$ D"') == ("CD", ["mml-slip"])


def test_a_fault_in_a_string_is_placed_where_it_was_typed():
    place = refusal("gwbasic", '10 READ A$:PLAY "XA$;"\n20 DATA C D Z').place
    assert (place.line, place.column) == (2, 13)


def test_remarks_give_the_metadata():
    score = read("gwbasic", '1 \'*** Minuet ***\n2 REM Composer: Petzold\n3 PLAY "C"\n4 REM Title: no').score
    assert score.metadata == (("title", "Minuet"), ("composer", "Petzold"))


@pytest.mark.parametrize("count", ["2000", "1E9"])
def test_a_huge_count_means_for_ever(count):
    result = read("gwbasic", f'10 PLAY "O2C"\n20 FOR K=1 TO {count}:FOR J=1 TO 2:PLAY "DE":NEXT:NEXT')
    assert (result.pitches, result.codes) == ([60, 62, 64, 62, 64], ["basic-endless"])


def test_a_huge_count_that_is_left_early_is_played():
    text = '10 FOR K=1 TO 30000:READ A$:IF A$="" THEN END\n20 PLAY A$:NEXT\n30 DATA O2C,D,E,F,G,'
    assert read("gwbasic", text).pitches == [60, 62, 64, 65, 67]


@pytest.mark.parametrize(
    "menu",
    [
        'Ask n\nSUB Ask (n)\nk$ = INPUT$(1)\nIF k$ = "q" THEN n = 9: EXIT SUB\n'
        'IF k$ = "c" THEN n = 1\nIF k$ = "d" THEN n = 2\nEND SUB',
        'DO\nk$ = INPUT$(1)\nIF k$ = "c" THEN n = 1\nIF k$ = "d" THEN n = 2\nLOOP UNTIL n',
        'n = Ask\nFUNCTION Ask\nIF INPUT$(1) = "c" THEN Ask = 1 ELSE Ask = 2\nEND FUNCTION',
    ],
    ids=["sub", "loop", "function"],
)
def test_a_menu_may_set_a_variable_that_picks_the_piece(menu):
    program = f'{menu}\nSELECT CASE n\nCASE 1: PLAY "C"\nCASE 2: PLAY "D"\nEND SELECT'
    assert played(program, tune=1) == ("C", ["basic-input"])
    assert played(program, tune=2) == ("D", ["basic-input"])
    assert played(program)[0] in ("C", "D")


def test_a_field_of_a_record_is_known_as_basic():
    program = 'TYPE Bell\nair AS STRING * 2\nEND TYPE\nDIM b(1) AS Bell\nb(1).air = "CE"\nPLAY b(1).air: END'
    assert (detected(program)[0], played(program)[0]) == ("gwbasic", "CE")
