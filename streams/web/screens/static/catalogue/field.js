// The words of field entry and the hospital page.

export default {
  "number.unknown": { en: "Nobody has the number {number}", de: "Niemand hat die Nummer {number}" },
  "number.whom": { en: "Whom do you mean?", de: "Wer ist gemeint?" },
  "number.check": {
    en: "Compare it with the patient's tag.",
    de: "Bitte mit dem Anhänger vergleichen.",
  },
  "number.same": { en: "looks the same", de: "sieht gleich aus" },
  "number.slip": { en: "one slip away", de: "ein Tippfehler entfernt" },
  "number.expected": { en: "expected here", de: "hier erwartet" },
  "number.new": { en: "New patient {number}", de: "Neuer Patient {number}" },
  "number.written": {
    en: "No tag: {number} is written on the patient",
    de: "Ohne Anhänger: {number} steht auf dem Patienten",
  },

  "hospital.choose": { en: "Choose your hospital", de: "Klinik wählen" },
  "hospital.unknown": {
    en: "This incident has no place called “{place}”.",
    de: "In diesem Einsatz gibt es keinen Ort „{place}“.",
  },
  "hospital.coming": { en: "{n} on the way here", de: "{n} im Zulauf" },
  "hospital.here": { en: "{n} here", de: "{n} im Haus" },
  "hospital.nobodyComing": {
    en: "Nobody is reported to be on the way.",
    de: "Niemand ist angekündigt.",
  },
  "hospital.due": { en: "due now", de: "jetzt fällig" },
  "hospital.in": { en: "in {time}", de: "in {time}" },
  "hospital.late": { en: "{time} late", de: "{time} zu spät" },
  "hospital.noEta": { en: "no ETA", de: "Zeit offen" },
  "hospital.left": { en: "left {time}", de: "Abfahrt {time}" },
  "hospital.unannounced": {
    en: "Someone not on the list?",
    de: "Jemand, der nicht auf der Liste steht?",
  },

  "field.station": { en: "I am at", de: "Mein Standort" },
  "field.noStation": { en: "Not set", de: "Nicht gewählt" },
  "field.tag": { en: "Tag", de: "Nummer" },
  "field.tagHint": { en: "Scan or type a tag", de: "Nummer scannen oder tippen" },
  "field.camera": { en: "Scan", de: "Scan" },
  "field.aim": { en: "Hold one tag in view", de: "Einen Anhänger ins Bild halten" },
  "field.what": { en: "What to record", de: "Was wird erfasst" },
  "field.triage": { en: "Triage", de: "Sichtung" },
  "field.arrive": { en: "Arrived", de: "Ankunft" },
  "field.depart": { en: "Leaving for", de: "Abfahrt" },
  "field.record": { en: "Record", de: "Erfassen" },
  "field.alsoHere": {
    en: "Also records that the patient is at {place}.",
    de: "Erfasst zugleich den Ort: {place}.",
  },
  "field.scanFirst": {
    en: "First the tag, then one tap.",
    de: "Erst die Nummer, dann einmal tippen.",
  },
  "field.tapFor": {
    en: "One tap records it for {patient}.",
    de: "Einmal tippen erfasst es für {patient}.",
  },
  "field.who": { en: "Report as (your name or unit)", de: "Melden als (Name oder Einheit)" },
  "field.log": { en: "Your last entries", de: "Ihre letzten Einträge" },
  "field.reuse": { en: "Use this tag again", de: "Diese Nummer erneut verwenden" },
  "field.discard": { en: "Discard", de: "Verwerfen" },
  "field.waiting": { en: "waiting to be sent", de: "wartet auf Versand" },
  "field.sent": { en: "sent", de: "gesendet" },
  "field.refused": { en: "refused", de: "abgelehnt" },
  "field.allSent": { en: "Connected, everything sent", de: "Verbunden, alles gesendet" },
  "field.sending": { en: "Sending {n}…", de: "Sende {n} …" },
  "field.goOn": {
    en: "Carry on: entries are kept on this device.",
    de: "Weiter erfassen, nichts geht verloren.",
  },
  "field.queued": {
    en: "{n} entry is kept here, to be sent later. | {n} entries are kept here, to be sent later.",
    de: "{n} Eintrag wird später gesendet. | {n} Einträge werden später gesendet.",
  },
  "field.noStorage": {
    en: "This browser will not store entries. Keep this page open until they are sent.",
    de: "Dieser Browser speichert keine Einträge. Seite geöffnet lassen, bis alles gesendet ist.",
  },
  "field.someRefused": {
    en: "The server refused {n} entry. See below. | The server refused {n} entries. See below.",
    de: "Der Server hat {n} Eintrag abgelehnt. Siehe unten. | Der Server hat {n} Einträge abgelehnt. Siehe unten.",
  },
};
