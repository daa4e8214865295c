// The words of an incident's set-up.

export default {
  "setup.name": { en: "Name", de: "Name" },
  "setup.mode": { en: "Real or exercise", de: "Echt oder Übung" },
  "setup.chooseMode": { en: "Choose…", de: "Bitte wählen …" },
  "setup.started_at": { en: "Began", de: "Beginn" },
  "setup.timezone": { en: "Time zone", de: "Zeitzone" },
  "setup.alertAfter": {
    en: "Raise an alert after so many minutes",
    de: "Warnen nach so vielen Minuten",
  },
  "setup.overdue_minutes": { en: "Past the ETA", de: "Über der Ankunftszeit" },
  "setup.transit_minutes": { en: "In transit, no ETA", de: "Unterwegs ohne Ankunftszeit" },
  "setup.waiting_minutes": { en: "Red at the scene", de: "Rot am Schadensort" },
  "setup.agencies": { en: "Other agencies", de: "Andere Stellen" },
  "setup.aliases": {
    en: "Their numbers for this incident",
    de: "Deren Nummern für diesen Einsatz",
  },
  "setup.aliasesHint": {
    en: "Separated by commas. They add to those already set.",
    de: "Durch Kommas getrennt. Sie kommen zu den vorhandenen hinzu.",
  },
  "setup.tag_issuers": {
    en: "Issuers of the shared tags",
    de: "Aussteller der gemeinsamen Nummern",
  },
  "setup.issuersHint": {
    en: "Numbers reported under these issuers count as this incident's tags.",
    de: "Nummern dieser Aussteller gelten als Anhänger dieses Einsatzes.",
  },
  "setup.places": { en: "Places and hospitals", de: "Orte und Kliniken" },
  "setup.addPlace": { en: "Add a place", de: "Ort anlegen" },
  "setup.noPlaces": {
    en: "Add the scene, the treatment areas and the hospitals. Each becomes a button in field entry.",
    de: "Schadensort, Behandlungsplätze und Kliniken anlegen. Jeder Ort wird eine Taste in der Erfassung.",
  },
  "setup.placeName": { en: "Name", de: "Name" },
  "setup.kind": { en: "Kind", de: "Art" },
  "setup.noKind": { en: "kind not set", de: "Art fehlt" },
  "setup.capacity": { en: "Capacity", de: "Kapazität" },
  "setup.capacityHint": {
    en: "Patients in all, those already there included",
    de: "Patienten insgesamt, einschließlich der schon anwesenden",
  },
  "setup.lat": { en: "Latitude", de: "Breitengrad" },
  "setup.lon": { en: "Longitude", de: "Längengrad" },
  "setup.bothCoordinates": {
    en: "Give both latitude and longitude, or neither.",
    de: "Breiten- und Längengrad nur zusammen angeben.",
  },
  "setup.placeAliases": { en: "Other names for it", de: "Andere Namen dafür" },
  "setup.placeAliasesHint": {
    en: "Separated by commas. Reports under these names count for this place.",
    de: "Durch Kommas getrennt. Meldungen unter diesen Namen zählen für diesen Ort.",
  },
  "place.isNew": { en: "“{name}” is a new place.", de: "„{name}“ ist ein neuer Ort." },
  "place.kindOfNew": { en: "Kind of the new place", de: "Art des neuen Ortes" },
  "place.chooseKind": {
    en: "Choose what kind of place “{name}” is.",
    de: "Bitte wählen, was für ein Ort „{name}“ ist.",
  },
  "place.useKnown": { en: "I mean {name}", de: "Ich meine {name}" },
  "place.lookAlike": {
    en: "“{name}” and “{other}” may be one place.",
    de: "„{name}“ und „{other}“ sind vielleicht derselbe Ort.",
  },
  "place.mergeInto": { en: "Merge into {other}", de: "Mit {other} zusammenlegen" },
  "place.merged": { en: "{name} is now {other}", de: "{name} ist jetzt {other}" },
  "setup.milestones": { en: "Milestones and notes", de: "Meilensteine und Notizen" },
  "setup.addMilestone": { en: "Add a milestone", de: "Meilenstein anlegen" },
  "setup.noMilestones": {
    en: "None yet. They appear on the replay's timeline.",
    de: "Noch keine. Sie erscheinen auf der Zeitleiste des Rückblicks.",
  },
  "setup.milestoneName": { en: "What happened", de: "Was geschah" },
  "setup.milestoneAt": { en: "When", de: "Wann" },
  "setup.milestoneNote": { en: "Note", de: "Notiz" },
};
