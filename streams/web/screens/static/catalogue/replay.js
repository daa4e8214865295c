// The words of replay.

export default {
  "replay.controls": { en: "Replay controls", de: "Steuerung des Rückblicks" },
  "replay.moment": { en: "Moment", de: "Zeitpunkt" },
  "replay.elapsed": { en: "replay, {time} in", de: "Rückblick, nach {time}" },
  "replay.play": { en: "Play", de: "Start" },
  "replay.playBack": { en: "Play backwards", de: "Rückwärts abspielen" },
  "replay.pause": { en: "Pause", de: "Pause" },
  "replay.stepBack": { en: "Previous change", de: "Vorige Änderung" },
  "replay.stepOn": { en: "Next change", de: "Nächste Änderung" },
  "replay.speed": { en: "Speed", de: "Tempo" },
  "replay.clock": { en: "Which picture", de: "Welches Lagebild" },
  "replay.happened": { en: "As it happened", de: "Wie es war" },
  "replay.known": { en: "As known then", de: "Wie damals bekannt" },
  "replay.happened.meaning": {
    en: "With every late report and correction.",
    de: "Mit allen späten Meldungen und Korrekturen.",
  },
  "replay.known.meaning": {
    en: "Only what had been reported by then.",
    de: "Nur, was bis dahin gemeldet war.",
  },
  "replay.changed": { en: "Just changed:", de: "Soeben geändert:" },
  "replay.copyLink": { en: "Copy link", de: "Link kopieren" },
  "replay.copied": {
    en: "The link to this moment is copied",
    de: "Der Link zu diesem Zeitpunkt ist kopiert",
  },
  "replay.link": { en: "Link to this moment", de: "Link zu diesem Zeitpunkt" },
  "replay.addNote": { en: "Add note", de: "Notiz" },
  "replay.noteAt": { en: "Note at {time}", de: "Notiz um {time}" },
  "replay.wrongTitle": {
    en: "Command was wrong about {n} patient | Command was wrong about {n} patients",
    de: "Die Leitung irrte bei {n} Patienten",
  },
  "replay.rightTitle": {
    en: "Command's picture was right at this moment",
    de: "Das Lagebild der Leitung stimmte zu diesem Zeitpunkt",
  },
  "replay.wrongKey": { en: "Marked ≠ on the board", de: "In der Lage mit ≠ markiert" },
  "replay.wrongMark": { en: "command was wrong", de: "die Leitung irrte" },
  "replay.wrongTable": {
    en: "What command believed and what was so",
    de: "Was die Leitung annahm und was zutraf",
  },
  "replay.mistake": { en: "What was wrong", de: "Was falsch war" },
  "replay.believed": { en: "Command believed", de: "Angenommen" },
  "replay.actual": { en: "In fact", de: "Tatsächlich" },
  "replay.notOnBoard": { en: "Not on the board", de: "Nicht in der Lage" },
  "replay.nobody": { en: "No such patient", de: "Kein solcher Patient" },

  "mistake.unreported": { en: "Not reported yet", de: "Noch nicht gemeldet" },
  "mistake.no_such_patient": { en: "Reported in error", de: "Irrtümlich gemeldet" },
  "mistake.counted_twice": { en: "Counted twice", de: "Doppelt gezählt" },
  "mistake.category": { en: "Category", de: "Kategorie" },
  "mistake.whereabouts": { en: "Whereabouts", de: "Verbleib" },
};
