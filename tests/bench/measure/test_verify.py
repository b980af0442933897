from pivoter.bench.measure.verify import Claim, Judge


def test_verdicts():
    good, other = Claim("a", {1: 5, 2: 7, 3: 2}, True), Claim("b", {3: 2}, False)
    bad, short = Claim("c", {3: 9}, False), Claim("d", {1: 5, 2: 7}, True)

    def verdicts(known, *claims):
        judge = Judge(Claim("known", known, False), list(claims))
        return [judge.of_claim(claim)[0] for claim in claims]

    assert verdicts({}, good, good) == verdicts({1: 5, 2: 7}, good, good) == ["unchecked"] * 2
    assert verdicts({}, good, other, bad, short) == ["correct", "correct", "wrong", "wrong"]
    assert verdicts({}, good, bad) == ["wrong", "wrong"]
    assert verdicts({3: 9}, good, other, bad) == ["wrong", "wrong", "correct"]
    judge = Judge(Claim("known", {5: 1000}, False), [])
    estimates = [(5, 1039, 10), (5, 1050, 10), (5, 1001, 0), (6, 1, 1)]
    assert [judge.of_estimate(*e)[0] for e in estimates] == [
        "correct",
        "wrong",
        "wrong",
        "unchecked",
    ]


def test_agreement_at_one_size_does_not_make_all_sizes_correct():
    ours = Claim("a", {1: 9, 2: 20, 3: 12, 4: 3, 5: 1}, True)
    known = Claim("known counts", {1: 9, 2: 20, 3: 12, 5: 1}, False)
    assert Judge(known, [ours]).of_claim(ours) == (
        "unchecked",
        "confirmed only at k = 1 to 3, 5, by known counts",
    )
    up_to_five = Claim("b", ours.counts, False)  # it cannot say that there are no larger cliques
    assert Judge(known, [ours, up_to_five]).of_claim(ours)[0] == "unchecked"
    assert Judge(known, [ours, Claim("b", ours.counts, True)]).of_claim(ours)[0] == "correct"


def test_an_estimate_of_all_sizes_is_judged_where_it_makes_a_promise():
    def verdict(known, **sizes):
        estimates = {
            k[1:]: dict(zip(("count", "relative_error", "kind"), size, strict=True))
            for k, size in sizes.items()
        }
        return Judge(Claim("known", known, False), []).of_estimates(estimates)[0]

    near, far = ("1.02e+03", 0.01, "estimated"), ("1.1e+03", 0.01, "estimated")
    assert verdict({5: 1000, 6: 1}, k5=near, k6=("9e+01", 0.1, "unreliable")) == "correct"
    assert verdict({5: 1000}, k5=near, k6=near) == "unchecked"
    assert verdict({5: 1000}, k5=far) == verdict({5: 1000}, k5=("1001", 0, "exact")) == "wrong"
