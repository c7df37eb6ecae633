"""One table, as journals print it and as it reaches the clipboard."""

import pytest

from lifelib.io.table import PastLimit
from lifelib.referee.parsing.blocks import read_blocks
from lifelib.referee.parsing.headings import headings

WEIBULL = ("W", [("0.926", "0.148"), ("1.29e-2", "0.0103")], ["-126.21", "256.42", "0.137", "0.75"])
EXPONENTIAL = ("E", [("0.00872", "0.00186")], ["-126.33", "254.66", "0.161", "<0.6"])

LAYOUTS = {
    "latex": r"""
\begin{table}[ht]
\caption{Estimates \& criteria, with $n = 22$}\label{tab:2}
\begin{tabular}{@{}l*{6}{c}p{2cm}@{}} \toprule
 & \multicolumn{2}{c}{Estimates} & \multicolumn{4}{c}{Measures} \\ \cmidrule(lr){2-3}
Model & $\hat{\alpha}$ & $\widehat\lambda$ & $\ell(\hat\theta)$ & \textbf{AIC} & K--S & $p$-value\\
\midrule  % 95\% & more
\multirow{2}{*}{W~\cite{weibull}} & 0.926 & $1.29\times 10^{-2}$ & $-$126.21 & 256.42
   & 0.137 & 0.75 \\
 & (0.148) & (0.0103) & & & & \\[2pt]
\rowcolor{gray!20} E & --- & \num{0.00872} & $-126.33$ & {\bf 254.66}$^{*}$ & 0.161 & $<0.6$ \\
 & & {\small (0.00186)} \\ \bottomrule
\end{tabular}
\end{table}""",
    "latex rows alone": r"""
Model & MLEs & $\log L$ & AIC & KS (p-value) \\ \hline
W$(\alpha, \lambda)$ & \makecell{0.926 (0.148)\\1.29e-2 (0.0103)} & -126.21 & 256.42
  & 0.137 (0.75) \\
E$(\lambda)$ & $0.00872 \pm 0.00186$ & -126.33 & 254.66 & 0.161 (<0.6)""",
    "latex with a line for each parameter": r"""
Model & Estimates (SE) & LL & AIC & K-S & P-value \\
W & $\hat\alpha = 0.926$ (0.148) & -126.21 & 256.42 & 0.137 & 0.75 \\
  & $\hat\lambda = 1.29e-2$ (0.0103) \\
E & $\hat\lambda = 0.00872$ (0.00186) & -126.33 & 254.66 & 0.161 & <0.6 \\""",
    "spreadsheet, which negates brackets": """
Table 2\t\t\t\t\t\t
\talpha\tlambda\tLog-likelihood\tAIC\tK-S\tp value
W\t0.926\t1.29e-2\t-126.21\t256.42\t0.137\t0.75
\t-0.148\t-0.0103\t\t\t\t
E\t\t0.00872\t-126.33\t254.66\t0.161\t<0.6
\t\t-0.00186\t\t\t\t""",
    "a column of symbols and one of errors": """
Distribution;Parameter;Estimate;Std. error;lnL;AIC;D;p
W;α;0,926;0,148;-126,21;256,42;0,137;0,75
;λ;1,29e-2;0,0103;;;;
E;λ;0,00872;0,00186;-126,33;254,66;0,161;<0,6""",
    "pdf": """
Table 2: MLEs, with standard errors in parentheses
Model α̂ λ̂ log L AIC K–S p-value
W 0.926 1.29 × 10−2 −126.21 256.42 0.137 0.75
(0.148) (0.0103)
E 0.00872 −126.33 254.66 0.161 < 0.6
(0.00186)""",
    "pdf with a loose minus, and p below K-S": """
Model Estimates ℓ AIC K-S (p-value)
W(α, λ) 0.926 1.29×10⁻² − 126.21 256.42 0.137
(0.148) (0.0103) (0.75)
E(λ) 0.00872 − 126.33 254.66 0.161
(0.00186) (<0.6)""",
    "a line for each cell": """Model|Estimates|logL|AIC|K-S|p-value
W|0.926 (0.148)|1.29e-2 (0.0103)|-126.21|256.42|0.137|0.75
E|0.00872 (0.00186)|-126.33|254.66|0.161|<0.6""".replace("|", "\n"),
    "two tables": """
| Model | Estimates |
|---|---|
| W | 0.926 (0.148), 1.29e-2 (0.0103) |
| E | 0.00872 (0.00186) |
| Model | logL | **AIC** | K-S | p-value | Rank |
| E | -126.33 | **254.66** | 0.161 | <0.6 | 1 |
| W | -126.21 | 256.42 | 0.137 | 0.75 | 2 |""",
    "pdf whose header has three lines": """
                 Maximum
                Likelihood    Standard      Log-                       K-S
Distribution    Estimates       Error    likelihood    AIC    Statistic   p-value
W              α̂mle = 0.926     0.148     -126.21     256.42    0.137      0.75
             λ̂mle = 1.29e-2    0.0103
E            λ̂mle = 0.00872    0.00186    -126.33     254.66    0.161      <0.6""",
    "pdf with wide hats, and labels between the lines": """
                  MLEs
Model                              ℓ        AIC      K-S     PV
             α
             b          λb
           0.926     1.29e-2
W                               −126.21   256.42    0.137   0.75
          (0.148)   (0.0103)
                     0.00872
E                               −126.33   254.66    0.161   <0.6
                    (0.00186)
* Significant at the 0.05 level.
                         14""",
    "pdf with labels in the middle of their parameters": """
Model   Parameter   Estimate     SE       log L      AIC     K-S    p-value
            α         0.926     0.148
W                                        -126.21   256.42   0.137    0.75
            λ        1.29e-2   0.0103
E           λ        0.00872   0.00186   -126.33   254.66   0.161    <0.6""",
    "pdf in the order of its source": """
Model α λ ℓ AIC K-S p-value
W
0.926 1.29e-2
−126.21 256.42 0.137 (0.75)
(0.148) (0.0103)
E 0.00872 −126.33 254.66 0.161 (<0.6)
(0.00186)""",
    "latex with labels on the lower line": r"""
Model & $\alpha$ & $\lambda$ & $\ell$ & AIC & KS & PV \\ \midrule[1pt]
 & 0.926 & 1.29e-2 \\
\multirow{-2}{*}{W} & (0.148) & (0.0103) & -126.21 & 256.42 & 0.137 & 0.75 \\ \addlinespace[2pt]
 & & 0.00872 \\
\multirow{-2}{*}{E} & & (0.00186) & -126.33 & 254.66 & 0.161 & <0.6 \\""",
    "errors after all the estimates, and other methods": r"""
 & & \multicolumn{2}{c}{MLEs} & \multicolumn{2}{c}{SEs} \\
Model & Method & $\alpha$ & $\lambda$ & $\alpha$ & $\lambda$ & LL & AIC & KS & PV \\
W & MLE & 0.926 & 1.29e-2 & 0.148 & 0.0103 & -126.21 & 256.42 & 0.137 & 0.75 \\
  & LSE & 0.9 & 0.01 & 0.1 & 0.01 & -127 & 258 & 0.1 & 0.8 \\
E & MLE & & 0.00872 & & 0.00186 & -126.33 & 254.66 & 0.161 & <0.6 \\""",
    "a web page, which drops its merged cells": """
Model\tEstimates\tlogL\tAIC\tK-S\tp-Value
W\t0.926 (0.148)\t1.29e-2 (0.0103)\t-126.21\t256.42\t0.137\t0.75
E\t0.00872 (0.00186)\t\t-126.33\t254.66\t0.161\t<0.6""",
    "a frame that wraps, with an index and foreign columns": """
       peso Modelo  alpha  se_alpha   lambda  se_lambda  \\
row    0.31      W  0.926     0.148  1.29e-2     0.0103
row1   0.69      E    NaN       NaN  0.00872    0.00186
       logLik     AIC     KS  KS_p  AD_p
row   -126.21  256.42  0.137  0.75  0.11
row1  -126.33  254.66  0.161  <0.6  0.12""",
    "a column for each model": """
,W,E
α,0.926,
,(0.148),
λ,1.29e-2,0.00872
,(0.0103),(0.00186)
logL,-126.21,-126.33
AIC,256.42,254.66
K-S,0.137,0.161
p-value,0.75,<0.6""",
}


def blocks(text, laws=(), name=""):
    lines = [(n, t) for n, t in enumerate(text.split("\n"), 1) if t.strip()]
    return read_blocks([(name, lines)], None, laws)


def read(text, **options):
    (block,), notes = blocks(text, **options)
    return block.rows, notes + block.notes


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_rows(name):
    rows, _ = read(LAYOUTS[name])
    found = [
        (
            row.model,
            [(e.value, e.error) for e in row.estimates],
            [row.statistics[role] for role in ("loglik", "aic", "ks", "p")],
        )
        for row in rows
    ]
    assert found == [WEIBULL, EXPONENTIAL]


@pytest.mark.parametrize("name", ["latex", "latex rows alone", "pdf", "a column for each model"])
def test_the_symbols_are_kept(name):
    assert [e.symbol for e in read(LAYOUTS[name])[0][0].estimates] == ["α", "λ"]


@pytest.mark.parametrize(
    "text",
    [
        "#>        AIC   BIC\n#> lnorm 239.0 241.7\n#> gamma 237.6 240.3",
        "dist aic bic\n<chr> <dbl> <dbl>\n1 lnorm 239.0 241.7\n2 gamma 237.6 240.3",
        "Criteria\n lnorm gamma\nAkaike's Information Criterion 239.0 237.6\nBIC 241.7 240.3",
    ],
)
def test_what_r_prints(text):
    assert {row.model: row.statistics for row in read(text)[0]} == {
        "lnorm": {"aic": "239.0", "bic": "241.7"},
        "gamma": {"aic": "237.6", "bic": "240.3"},
    }


def test_a_name_on_two_lines_is_not_taken_for_its_second_word():
    rows, _ = read("Model AIC BIC\nExponentiated\nWeibull 10.1 12.2\nGamma 11.0 12.4")
    assert [row.model for row in rows] == ["Exponentiated Weibull", "Gamma"]


@pytest.mark.parametrize(
    ("header", "roles"),
    [
        ("a|b|c|d|-2lnL|D|p", "parameter parameter parameter parameter -2loglik ks p"),
        ("p|W|A|KS|PV", "parameter w2 a2 ks p"),
        ("A|B|W*|A*|W2|AD", "parameter parameter w* a* w2 a2"),
        ("CvM|p-value|K-S statistic|p-value|AICC|CAIC|HQC", "w2 other ks p aicc caic hqic"),
    ],
)
def test_neighbours_settle_a_heading(header, roles):
    assert [heading.role for heading in headings(header.split("|"))] == roles.split()


def test_what_is_passed_over_is_said():
    rows, notes = read("model | k | estimates | AIC | DIC\nW | 2 | 0.9 (0.6, 1.2), 110 | 256 | 255")
    assert [estimate.value for estimate in rows[0].estimates] == ["0.9", "110"]
    assert notes == [
        "Columns that are not checked: 'k', 'DIC'.",
        "Intervals beside the estimates are not checked.",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Model MLEs AIC Bayes factor\nW 0.9 256.4 0.3", "line 1: .*'Bayes factor' cannot be"),
        ("Model α β AIC\nW 0.9 1.1 1.2 256.4", "line 2: the cells do not match"),
        ("MLEs AIC\nModel α β BIC\nW 0.9 1.1 256.4 258.6", "header has several lines"),
        ("Model AIC\nW 1.5\nE 2.5\nG 3.5\nE 4.5\nW 5.5", "line 5: E is there twice.*'Data set 2'"),
        ("Model|MLEs|AIC\n|0.1|\nW|0.2|9\n|0.3|\n|0.4|\n|0.5|", "line 2: .*not clear which lines"),
        ("$mle\n[1] 0.9 1.1", r"line 1: .*names no model.*\[fits weibull\]"),
        ("Model AIC BIC\nW 256.4", "line 2: the cells do not match"),
        ("Model AIC BIC\nW 0.9 256.4 258.6", "line 2: the cells do not match"),
        ("Model & AIC \\\\\nW & 1 \\\\\nE & 2 & 3 \\\\", "line 3: the cells do not match"),
        ("W 256.4 258.6", "needs a header"),
        ("Model|Measure|Value\nW|AIC|20.1\n|BIC|22.1", "line 2: .*listed below each model"),
        ("Model AIC BIC\nW \x0256.4 \x0258.6", "line 2: the sign before '56.4' did not copy"),
        ("Model log(λ) a b AIC\nW 0.9 1.1 256.4", "line 2: the cells do not match"),
        ("Model AIC BIC\nW\nE\nG\n1.1\n1.2\n1.3\n2.1\n2.2\n2.3\nx 1", "lost its rows.*-layout"),
    ],
)
def test_cells_are_never_placed_by_a_guess(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "rest", ["1.1\n" * 1001, "1.1\n" * 9 + "x" * 20_000], ids=["lines", "line"]
)
def test_a_table_past_a_limit_is_not_said_to_have_lost_its_rows(rest):
    with pytest.raises(PastLimit, match=r"^(more|line \d+: longer) than"):
        read(f"Model AIC\nW\nE\n{rest}")


def summary(rows):
    """Each row as its label, its estimates with their symbols and errors, and its statistics."""

    def estimate(e):
        return f"{e.title}={e.value}" + (f"({e.error})" if e.error else "")

    return [
        " ".join([f"{row.model}:", *map(estimate, row.estimates)])
        + "".join(f" {role} {text}" for role, text in sorted(row.statistics.items()))
        for row in rows
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Model | log(λ) | ln β | GD\nW | -2.7 (<0.0001) | <0.001 | 252.4\n"
            "Model | a | log c | GD\nKw | 1.5 | 0.06 | 251.9",
            [
                "W: log(λ)=-2.7(<0.0001) log(β)=<0.001 -2loglik 252.4",
                "Kw: a=1.5 log(c)=0.06 -2loglik 251.9",
            ],
        ),
        ("Model  Estimates\nW   log λ = -2.7, b = 0.6", ["W: log(λ)=-2.7 b=0.6"]),
        (
            "Model    α      β     AIC\nW       0.9    1.3    256\n         a      b\n"
            "Kw             2.3    257",
            ["W: α=0.9 β=1.3 aic 256", "Kw: b=2.3 aic 257"],
        ),
        (r"Model & α \\ W & $\underset{(0.25)}{0.96}$", ["W: α=0.96(0.25)"]),
        ("Model (α, β) K − S\nW (0.9, 1.2) 0.13", ["W: =0.9 =1.2 ks 0.13"]),
        (
            "Model           MLEs       AIC\nExponentiated   α = 0.9    256.4\n"
            "Lomax           β = 1.2",
            ["Exponentiated Lomax: α=0.9 β=1.2 aic 256.4"],
        ),
        (
            ",W,,G,\n,MLE,SE,MLE,SE\nα,0.9,0.1,0.8,0.2\nAIC,256,,257,",
            ["W: α=0.9(0.1) aic 256", "G: α=0.8(0.2) aic 257"],
        ),
        *(
            (
                f"Model AIC BIC\nW 256.4 258.6\n{between}\nE 257.1 258.2",
                ["W: aic 256.4 bic 258.6", "E: aic 257.1 bic 258.2"],
            )
            for between in (
                "Annals of Wear     Volume 9, Issue 2, 15-33\n\f    21",
                "22   A new law for the lives of pumps",
                "\fA. Writer and B. Author",
                "\fModel AIC BIC",
                "Smaller values show a better fit.",
            )
        ),
        *(
            (
                "Model    log(λ)    a       b       AIC\n"
                "W        0.91      1.12    (-)     256.4\n"
                "         (0.11)    (0.22)  (-)".replace("  ", space),
                ["W: log(λ)=0.91(0.11) a=1.12(0.22) aic 256.4"],
            )
            for space in ("  ", " ")
        ),
        ("Model \x1fα β\nW 0.9 1.1\n(¡0.001) (0.2)", ["W: α=0.9(<0.001) β=1.1(0.2)"]),
        (
            r"Model & a & b & AIC \\ Lomax$^{a}$ & $1.2_{(0.1)}$ & $2.5e^{-05}$ & 20.1$^{[2]}$",
            ["Lomax: a=1.2(0.1) b=2.5e-05 aic 20.1"],
        ),
        ("Model a b AIC BIC\nW 1.2 − 0.5 − 20.1 − 18.1", ["W: a=1.2 b=-0.5 aic -20.1 bic -18.1"]),
        ('Model\ta\tAIC\n"Odd\nLomax"\t"1.2\n(0.1)"\t20.1', ["Odd Lomax: a=1.2(0.1) aic 20.1"]),
        ("Model|MLEs|SE\nW|0.9, 1.2|(0.1, 0.2)", ["W: =0.9(0.1) =1.2(0.2)"]),
        (
            r"Model & $\theta$ & KS & p \\ W & (0.9, 1.2) & 0.6 & $<10^{-4}$",
            ["W: =0.9 =1.2 ks 0.6 p <1e-4"],
        ),
        ("Model|Anderson-Darling (A*)\nW|0.3", ["W: a* 0.3"]),
        (
            "Model α β\nEstimate SE Estimate SE\nW 0.9 0.1 1.2 0.2\nE 0.8 0.3",
            ["W: α=0.9(0.1) β=1.2(0.2)", "E: =0.8(0.3)"],
        ),
        ("Model Estimates AIC\nα β\nW 0.9 1.2 20.1", ["W: α=0.9 β=1.2 aic 20.1"]),
        ("Model Parameter Estimate AIC\nW α 0.9 20.1\nβ 1.2", ["W: α=0.9 β=1.2 aic 20.1"]),
        ("Model|Parameter|Estimate\nW|α|0.9\nW|β|1.2", ["W: α=0.9 β=1.2"]),
        ("AIC,BIC\nW,20.1,22.1\nE,21.1,22.5", ["W: aic 20.1 bic 22.1", "E: aic 21.1 bic 22.5"]),
        ("Model|MLEs\nW|0.9, 1, 1.2\n|(0.1) (0.2)", ["W: =0.9(0.1) =1 =1.2(0.2)"]),
        ("Model|a|θ|λ\nEGW(a, b, λ)|1.1|2.2|3.3", ["EGW: a=1.1 b=2.2 λ=3.3"]),
        (
            "Model     Estimates      AIC     BIC     K-S\n"
            "W        0.9   110.2    256.4           0.137\n"
            "Burr 12  1.1   0.008    256.6   258.8   0.156",
            [
                "W: =0.9 =110.2 aic 256.4 ks 0.137",
                "Burr 12: =1.1 =0.008 aic 256.6 bic 258.8 ks 0.156",
            ],
        ),
        (
            "Rank AIC Model\n1 256.4 Inverse Weibull\n2 257.4 E",
            ["Inverse Weibull: aic 256.4", "E: aic 257.4"],
        ),
        ("      Dist AIC\nst   lnorm 2.5\nst1  gamma 3.5", ["lnorm: aic 2.5", "gamma: aic 3.5"]),
        (
            "Model            AIC\nExponentiated    256.4\nWeibull\nGamma            257.4",
            ["Exponentiated Weibull: aic 256.4", "Gamma: aic 257.4"],
        ),
        (
            "       Gamma Weibull\nlogLik  -Inf  -542.6\nAIC      Inf  1089.2",
            ["Weibull: aic 1089.2 loglik -542.6"],
        ),
        (
            "Model   α     AIC\nW      0.9   256\n      (0.1)\n    [0.7, 1.1]",
            ["W: α=0.9(0.1) aic 256"],
        ),
        (
            "dist,params\nweibull,\"{'shape': 0.9, 'scale': 110.2}\"",
            ["weibull: shape=0.9 scale=110.2"],
        ),
        (
            "Parameter & W & GE \\\\\nα & 0.9 & 0.8 \\\\\nλ & 0.1 & 0.2",
            ["W: α=0.9 λ=0.1", "GE: α=0.8 λ=0.2"],
        ),
    ],
)
def test_each_number_keeps_its_row_and_column(text, expected):
    assert summary(read(text)[0]) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Method|a|b|KS\nLSE|0.8|1.3|0.11\nMLE|0.9|1.2|0.13\nKS|0.7|1.4|0.09",
        "Estimators   a     b     KS\nMLE          0.9   1.2   0.13\nBCE          0.8   1.3   0.11",
        "Método a b KS\nEMV 0.9 1.2 0.13\nKS 0.7 1.4 0.09\nAll of them fit these times well.",
    ],
)
def test_a_table_of_estimators_is_of_the_only_law(text):
    assert summary(read(text, laws=["New"])[0]) == ["New: a=0.9 b=1.2 ks 0.13"]


ADEQUACY = """$W
[1] 0.061
$A
[1] 0.41
$KS
\tOne-sample Kolmogorov-Smirnov test
data:  data
D = 0.06, p-value < 2.2e-16
$mle
[1] 2.79 2.94
$`CAIC `
[1] 287.2
$Erro
[1]  NaN 0.11
$Value
[1] 141.5
$Convergence
[1] 0"""
ITS_NUMBERS = "=2.79 =2.94(0.11) -loglik 141.5 a* 0.41 aicc 287.2 ks 0.06 p <2.2e-16 w* 0.061"


@pytest.mark.parametrize(
    ("text", "options", "labels"),
    [
        (ADEQUACY, {"laws": ["NEW"]}, ["NEW"]),
        (ADEQUACY, {"laws": ["NEW"], "name": "gamma"}, ["gamma"]),
        (
            "\n".join(f"{t:40}{n}" for n, t in enumerate(ADEQUACY.split("\n"), 98)),
            {"name": "W"},
            ["W"],
        ),
        (
            f"> fit_weibull <- goodness.fit(pdf = f,\n+ data = x)\n> fit_weibull\n{ADEQUACY}\n"
            f"> res.EW\n{ADEQUACY}\n> results\n{ADEQUACY}",
            {"laws": ["NEW"]},
            ["weibull", "EW", "NEW"],
        ),
    ],
)
def test_the_output_of_adequacy_model(text, options, labels):
    assert summary(read(text, **options)[0]) == [f"{label}: {ITS_NUMBERS}" for label in labels]


def test_the_output_of_newdistns():
    text = """$Estimates
      MLE Std. Dev. Inf. 95% CI Sup. 95% CI
[1,] 1.79      0.43        0.93        2.65
[2,] 0.19      0.04        0.11        0.27
$Measures
  CAIC     W Min(-log(Likelihood))
 207.5 0.037                 100.6
$`Kolmogorov-Smirnov Test`
 KS Statistic KS p-value
        0.057       0.90"""
    assert summary(read(text, name="Kw")[0]) == [
        "Kw: =1.79(0.43) =0.19(0.04) -loglik 100.6 aicc 207.5 ks 0.057 p 0.90 w* 0.037"
    ]


def test_the_output_of_fitdistrplus():
    text = """Fitting of the distribution ' gamma ' by matching moments
      estimate
shape      4.2
Fitting of the distribution ' weibull ' by maximum likelihood
Parameters :
      estimate Std. Error
scale     83.3        2.5
Fixed parameters:
      value
shape     2
Loglikelihood:  -1256.2   AIC:  2514.45
Correlation matrix:
      scale
scale     1
Goodness-of-fit statistics
                               weibull
Kolmogorov-Smirnov statistic      0.14
Akaike's Information Criterion    2514"""
    rows, notes = read(text)
    assert summary(rows) == ["weibull: scale=83.3(2.5) shape=2 aic 2514.45 ks 0.14 loglik -1256.2"]
    assert rows[0].estimates[1].is_fixed
    assert notes == ["Fits by methods other than maximum likelihood are not checked."]


@pytest.mark.parametrize(
    "text",
    [
        "Model AIC\nData set I\nW 1.5\nE 2.5\nData set II\nW 3.5\nE 4.5",
        "Carbon\nModel AIC\nW 1.5\nE 2.5\nGlass\nModel AIC\nW 3.5\nE 4.5",
        "Model AIC\nData 1 W 1.5\nE 2.5\nData 2 W 3.5\nE 4.5",
        "Model AIC\nW 1.5\nE 2.5\nW 3.5\nE 4.5",
        "Data Model AIC\nI W 1.5\nE 2.5\nII W 3.5\nE 4.5",
        "Data Model AIC\nW 1.5\nRepair times\nE 2.5\nW 3.5\nWaiting times\nE 4.5",
        "dataset,model,AIC\na,W,1.5\nb,W,3.5\na,E,2.5\nb,E,4.5",
        r"& Model & AIC \\ \multirow{2}{*}{A} & W & 1.5 \\ & E & 2.5 \\ B & W & 3.5 \\ & E & 4.5",
        "        Data Set I   Data Set II\nModel      AIC           AIC\n"
        "W          1.5           3.5\nE          2.5           4.5",
        ",W,E\nAIC,1.5,2.5\nAIC,3.5,4.5",
    ],
)
def test_each_data_set_has_its_block(text):
    assert [summary(block.rows) for block in blocks(text)[0]] == [
        ["W: aic 1.5", "E: aic 2.5"],
        ["W: aic 3.5", "E: aic 4.5"],
    ]


def test_tables_are_joined_by_their_titles_before_their_order():
    text = "Data set 2\nModel α\nW 0.2\nData set 1\nModel AIC\nW 1.5\nData set 2\nModel AIC\nW 2.5"
    assert {block.title: summary(block.rows) for block in blocks(text)[0]} == {
        "Data set 1": ["W: aic 1.5"],
        "Data set 2": ["W: α=0.2 aic 2.5"],
    }
