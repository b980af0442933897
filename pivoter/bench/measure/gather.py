"""From the jobs' results to the rows of ``runs.csv``, each with its verdict."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from pivoter.bench.measure.verify import Claim, Judge
from pivoter.bench.plan import Plan, result_of


def _judged(judge: Judge, job: Mapping[str, Any], answer: Mapping[str, Any]) -> dict[str, Any]:
    if "estimate" in answer:
        verdict, detail = judge.of_estimate(job["k"], answer["estimate"], answer["standard_error"])
        return {"verdict": verdict, "detail": detail}
    claim = Claim.of(job, answer)
    verdict, detail = judge.of_claim(claim)
    text = " ".join(f"{k}:{claim.counts[k]:x}" for k in sorted(claim.counts) if claim.counts[k])
    return {
        "verdict": verdict,
        "detail": detail,
        "count": claim.counts.get(job["k"]),
        "counts_digest": "sha256:" + hashlib.sha256(text.encode()).hexdigest()[:16],
    }


def gather(plan: Plan, survey: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for dataset in plan.datasets:
        record = survey[dataset.name]
        jobs = [job for job in plan.jobs.values() if job.dataset == dataset.name]
        common = {
            "suite": dataset.suite,
            "graph_digest": record.get("digest"),
            "verdict": "unchecked",
        }
        if record["status"] != "ok":
            missing = {"repeat": 1, "status": "unavailable", "detail": record["reason"]}
            yield from (job._asdict() | common | missing for job in jobs)
            continue
        results = [json.loads(result_of(job).read_text()) for job in jobs]
        closed_form = {int(k): count for k, count in (record["closed_form"] or {}).items()}
        claims = [
            Claim.of(result["job"], repeat["answer"])
            for result in results
            for repeat in result["repeats"]
            if "counts" in repeat.get("answer", {})
        ]
        judge = Judge(Claim("known", closed_form or dataset.known, bool(closed_form)), claims)
        for result in results:
            for number, repeat in enumerate(result["repeats"], 1):
                row = result | result["job"] | common | repeat | {"repeat": number}
                if answer := repeat.get("answer"):
                    row |= answer | _judged(judge, result["job"], answer)
                yield row
