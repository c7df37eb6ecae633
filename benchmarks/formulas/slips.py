"""The slips that an author might make in a formula, and changes that are no slips."""

from lifelib.notation.tree import Term, number

ONE = number(1)


def signs(tree):
    """A plus for a minus, or the reverse."""
    for path, term in tree.walk():
        if term.head in ("+", "-"):
            yield path, Term("-" if term.head == "+" else "+", term.args)
        elif term.head == "neg":
            yield path, term.args[0]


def indices(tree):
    """A sum that starts one late, or its index off by one in one place."""
    for path, term in tree.walk():
        if term.head in ("Sum", "Product"):
            body, index, start, _ = term.args
            yield (*path, 2), Term("+", (start, ONE))
            places = dict(body.walk())
            for inner, each in places.items():
                if each == index and not (inner and places[inner[:-1]].head == "item"):
                    yield (*path, 0, *inner), Term("+", (index, ONE))


def exponents(tree):
    """A power that is off by one."""
    for path, term in tree.walk():
        if term.head == "^":
            yield from (((*path, 1), Term(way, (term.args[1], ONE))) for way in "+-")


def factors(tree):
    """A factor or a divisor that is left out."""
    for path, term in tree.walk():
        if term.head in ("*", "/") and term.args[1] != ONE:
            yield path, term.args[0]
        if term.head == "*" and term.args[0] != ONE:
            yield path, term.args[1]


KINDS = {"sign": signs, "index": indices, "exponent": exponents, "factor": factors}


def plant(tree, random):
    """A kind of slip that the formula has room for, the term before and after, and the result."""
    choices = {kind: found for kind, slips in KINDS.items() if (found := list(slips(tree)))}
    choices = choices or {"sign": [((), Term("neg", (tree,)))]}
    kind = random.choice(list(choices))
    path, new = random.choice(choices[kind])
    return kind, f"{dict(tree.walk())[path]} → {new}", tree.replaced(path, new)


def reword(tree, random):
    """The same formula, with the two sides of one sum, difference or product exchanged."""
    places = [(path, term) for path, term in tree.walk() if term.head in ("+", "-", "*")]
    if not places:
        return tree
    path, term = random.choice(places)
    swapped = Term(term.head, term.args[::-1])
    return tree.replaced(path, Term("neg", (swapped,)) if term.head == "-" else swapped)
