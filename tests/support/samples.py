"""One event of each kind with every field set. The pinned ids and Avro frames come from them."""

_COMMON = {
    "incident": "a7-crash",
    "at": "2026-05-02T10:31:00.250+02:00",
    "source": "medic-7",
    "ref": "r-1",
    "batch": "envelope-1",
    "stated_at": "2026-05-02T10:31:30+02:00",
    "reported_at": "2026-05-02T10:32:00+02:00",
    "time_estimated": True,
    "extra": {"radio": "Kanal 3"},
}
_PHOTO = {"digest": "ab" * 32, "media_type": "image/jpeg", "name": "Face"}
_FIELDS = {
    "location": {
        "patient": "T-042",
        "movement": "departed",
        "place": "Tent 1",
        "place_kind": "treatment",
        "area": "Bay 2",
        "destination": "Klinikum Süd",
        "eta": "2026-05-02T10:50:00+02:00",
        "vehicle": "RTW 3",
        "lat": 52.3941,
        "lon": -0.0000001,
    },
    "triage": {
        "patient": "T-042",
        "category": "red",
        "scale": "SK",
        "level": "I",
        "reference": True,
    },
    "care": {
        "patient": "T-042",
        "vitals": {
            "pulse": 128,
            "systolic": 88,
            "diastolic": 54,
            "respiration": 32,
            "spo2": 91,
            "gcs": 13,
            "temperature": 36.6,
            "glucose": 99,
            "etco2": 35,
            "pain": 0,
            "weight": 70,
            "avpu": "V",
            "rhythm": "Sinus",
            "as_text": {"pupils": "wide"},
        },
        "complaint": "Chest injury",
        "medications": [
            {"name": "Fentanyl", "dose": "50 µg", "route": "IV", "code": "ATC|N01AH01"}
        ],
        "procedures": ["Chest seal"],
        "contaminated": False,
        "disposition": "treated_and_transported",
        "note": 'Said "=1+1"\nand <b>more</b> 🚑',
        "attachments": [_PHOTO],
    },
    "identity": {
        "patient": "T-042",
        "also": ["Süd|880011"],
        "apart": ["T-043"],
        "reassign": {"source": "clinic", "to": "T-042b"},
        "reason": "Wristband checked",
        "family_name": "Černá",
        "given_name": "Inés",
        "sex": "female",
        "birth_date": "1991-11-02",
        "age": 34,
        "age_estimated": True,
        "marks": "Scar",
        "family_code": "FAM-31",
        "needs": ["Oxygen"],
        "allergies": ["Penicillin"],
        "languages": ["cs"],
        "contacts": [
            {"name": "Mateo", "relation": "son", "phone": "1", "email": "m@x.test", "address": "A"}
        ],
        "attachments": [_PHOTO],
    },
    "retraction": {"retracts": "moves#7#visit", "reason": "Wrong tag", "undo": True},
    "incident": {
        "name": "A7 crash",
        "aliases": ["S123"],
        "started_at": "2026-05-02T10:00:00+02:00",
        "timezone": "Europe/Berlin",
        "mode": "exercise",
        "places": [
            {
                "name": "Klinikum Süd",
                "kind": "hospital",
                "aliases": ["KS"],
                "capacity": 12,
                "lat": 52.4,
                "lon": 13.1,
                "extra": {"gln": "7601002155939"},
            }
        ],
        "tag_issuers": ["PLS"],
        "milestones": [{"name": "Declared", "at": "2026-05-02T10:08:00+02:00", "note": "By radio"}],
        "thresholds": {"overdue_minutes": 20, "transit_minutes": 45, "waiting_minutes": 0},
    },
}
SAMPLES = {kind: {"kind": kind, **_COMMON, **fields} for kind, fields in _FIELDS.items()}

_ID = "0123456789abcdef" * 2
_ADDED = {
    "location": {"destination_kind": "hospital"},
    "identity": {"corrects": ["sex", "marks"], "new_tag": True},
    "incident": {
        "place_changes": [
            {
                "place": "Tent",
                "rename": "Hall",
                "merge_into": "Gym",
                "remove": True,
                "clear": ["capacity"],
                "drop_aliases": ["T1"],
            }
        ],
        "clear": ["name"],
        "closed": False,
        "reason": "One more was found",
    },
    "load": {
        "name": "list.csv",
        "nonce": "1-ab",
        "direct": True,
        "part_of": _ID,
        "claims": f"{_ID} {_ID[::-1]}@1777710660000",
        "settings": True,
    },
    "acknowledgement": {
        "alert": "overdue",
        "patient": "T-042",
        "place": "Klinikum Süd",
        "cause": "5f0c",
        "reason": "The crew was reached by radio",
    },
}
# By version of the schemas, with every field that it has.
VERSIONS = {
    1: SAMPLES,
    2: {
        kind: SAMPLES.get(kind, {"kind": kind, **_COMMON})
        | {"replaces": [_ID]}
        | _ADDED.get(kind, {})
        for kind in (*SAMPLES, "load", "acknowledgement")
    },
}
