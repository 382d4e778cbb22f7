"""What a job leaves when nothing goes wrong, which it must also leave after a fault."""

ONE_VERSION = [(140, "C")]


def scored(firms=260):
    return {"pending": firms, "predictions": firms, "assignments": 0}


def ranked(firms=260):
    accepted = firms * 60 // 100
    return {
        "auto_accepted": accepted,
        "queued": firms - accepted,
        "predictions": firms,
        "assignments": accepted,
    }
