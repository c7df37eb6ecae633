"""What to tell the user about a file that can be read in more than one way.

A stage that meets a doubt raises a `Question` with the answers that it can think of. Each answer is
then tried, and so are the answers to any further question. So the advice asks for everything at
once, offers only commands that work, and says what each would read.
"""

import os
import shlex
import subprocess
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from lifelib.io.options import Job, Option
from lifelib.output import printable
from lifelib.samples.sample import Sample

MAX_ROUTES = 12
MAX_TRIALS = 40
_MAX_COLUMNS_TRIED = 10_000  # in all trials together, since each looks at every column


class Answer(NamedTuple):
    """Options, and what must be true of the file for them to be right."""

    condition: str
    options: Sequence[Option]


class Question(ValueError):
    """A doubt about a file, with the likeliest answer first."""

    def __init__(self, problem: str, answers: Iterable[Answer] = ()) -> None:
        super().__init__(problem)
        self.answers = list(answers)


class Route(NamedTuple):
    """A whole set of options with what they read, or no options and the fault that they meet."""

    condition: str
    outcome: str
    arguments: list[str] | None


class Advice(ValueError):
    """A refusal with the routes past it."""

    def __init__(self, problem: str, routes: list[Route], is_whole: bool) -> None:
        super().__init__(problem, routes, is_whole)
        self.problem, self.routes, self.is_whole = problem, routes, is_whole

    def message(self, command: Sequence[str] = ()) -> str:
        """The advice on one line, or with each set of options as a ``command`` on its own line."""
        join = subprocess.list2cmdline if os.name == "nt" else shlex.join
        lines = [f"{self.problem}."]
        for condition, outcome, arguments in self.routes:
            if arguments is None:
                lines.append(f"If {condition}, there is a fault: {outcome}.")
            else:
                lines.append(f"If {condition}, this reads {outcome}:")
                typed = printable(join([*command, *arguments]))
                lines.append(f"  {typed}" if command else f"`{typed}`.")
        if not self.is_whole:
            n = "more" if self.routes else "many"
            lines.append(f"There are {n} ways to read it: name the columns that you are sure of.")
        return "\n".join(lines) if command else " ".join(lines).removesuffix(".")

    def __str__(self) -> str:
        return self.message()


def advise(
    problem: str, question: Question, job: Job, read: Callable[[Job], Sample], width: int
) -> Advice:
    """Try the answers to a question about a table of ``width`` columns, depth first."""
    routes: list[Route] = []
    # With each answer goes whether it is the likeliest so far. A fault that stops that one is
    # reported, or else a slip in the file would leave only the wrong routes on show.
    todo = _following(question, job, [], True)
    for _ in range(min(MAX_TRIALS, _MAX_COLUMNS_TRIED // width)):
        if not todo or len(routes) == MAX_ROUTES:
            break
        trial, conditions, likeliest = todo.pop()
        condition = ", and ".join(conditions)
        try:
            sample = read(trial)
        except ValueError as error:
            if isinstance(error, Question) and error.answers:
                todo += _following(error, trial, conditions, likeliest)
            elif likeliest:
                routes.append(Route(condition, str(error), None))
        else:
            outcome = f"{sample._summary()}; {sample._span()}"
            routes.append(Route(condition, outcome, trial.arguments()))
    return Advice(problem, routes, is_whole=not todo)


def _following(
    question: Question, job: Job, conditions: list[str], likeliest: bool
) -> list[tuple[Job, list[str], bool]]:
    return [
        (job.with_options(answer.options), [*conditions, answer.condition], likeliest and not rank)
        for rank, answer in enumerate(question.answers[:MAX_TRIALS])
    ][::-1]
