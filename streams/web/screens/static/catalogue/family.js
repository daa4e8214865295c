// The words of the family search.

export default {
  "family.nameHint": {
    en: "Order, accents and small slips do not matter",
    de: "Reihenfolge, Akzente und kleine Tippfehler sind egal",
  },
  "family.code": { en: "Tag or family code", de: "Nummer oder Familiencode" },
  "family.describe": {
    en: "Many patients have no name yet. A description finds them too.",
    de: "Viele Patienten haben noch keinen Namen. Eine Beschreibung findet auch sie.",
  },
  "family.age": { en: "Age, roughly", de: "Alter, ungefähr" },
  "family.marksHint": { en: "e.g. tattoo, red jacket", de: "z. B. Tattoo, rote Jacke" },
  "family.notKnown": { en: "Any", de: "Egal" },
  "family.search": { en: "Search", de: "Suchen" },
  "family.next": { en: "Next enquiry", de: "Nächste Anfrage" },
  "family.found": {
    en: "{n} possible match | {n} possible matches",
    de: "{n} möglicher Treffer | {n} mögliche Treffer",
  },
  "family.none": { en: "No match so far", de: "Bisher kein Treffer" },
  "family.asOf": { en: "as of {time}", de: "Stand {time}" },
  "family.caution": {
    en: "A match is a lead. Have the identity confirmed before you tell a family anything.",
    de: "Ein Treffer ist ein Hinweis. Identität bestätigen lassen, bevor Angehörige etwas erfahren.",
  },
  "family.narrow": {
    en: "These are the likeliest {n}. Add a detail to narrow them.",
    de: "Dies sind die {n} wahrscheinlichsten. Weitere Angaben grenzen ein.",
  },
  "family.undescribed": {
    en: "{n} patient has neither name nor description yet, and could be anyone. | {n} patients have neither name nor description yet, and could be anyone.",
    de: "{n} Patient ist noch ohne Namen und Beschreibung und kommt ebenfalls infrage. | {n} Patienten sind noch ohne Namen und Beschreibung und kommen ebenfalls infrage.",
  },
  "family.otherNames": { en: "Also reported as {names}", de: "Auch gemeldet als {names}" },
  "family.deceased": { en: "Reported dead", de: "Als verstorben gemeldet" },

  "reason.tag": { en: "tag matches", de: "Nummer stimmt" },
  "reason.family_code": { en: "same family code", de: "gleicher Familiencode" },
  "reason.name": { en: "name matches", de: "Name stimmt" },
  "reason.similar_name": { en: "similar name", de: "ähnlicher Name" },
  "reason.other_name": { en: "other name matches", de: "anderer Name stimmt" },
  "reason.part_of_name": { en: "only part of the name", de: "nur Teil des Namens" },
  "reason.marks": { en: "marks fit", de: "Merkmale passen" },
  "reason.age": { en: "age fits", de: "Alter passt" },
  "reason.sex": { en: "sex fits", de: "Geschlecht passt" },
};
