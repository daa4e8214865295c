// The words of the board and the wall screen.

export default {
  "alert.overdue": { en: "Overdue", de: "Überfällig" },
  "alert.waiting": { en: "Waiting", de: "Wartet" },
  "alert.over_capacity": { en: "Over capacity", de: "Überbelegt" },
  "alert.identity_conflict": { en: "Identity conflict", de: "Identitätskonflikt" },
  "alert.place_conflict": { en: "Place conflict", de: "Ortskonflikt" },
  "alert.triage_conflict": { en: "Triage conflict", de: "Sichtungskonflikt" },
  "alert.no_identifier": { en: "Needs a tag", de: "Anhänger fehlt" },
  "alert.too_many_identifiers": { en: "Link refused", de: "Nicht verknüpft" },
  "alert.possible_duplicate": { en: "Counted twice?", de: "Doppelt gezählt?" },
  "alert.diverted": { en: "Diverted", de: "Umgeleitet" },
  "alert.several_tags": { en: "Several tags", de: "Mehrere Anhänger" },
  "alert.out_of_order": { en: "Times out of order", de: "Zeiten unstimmig" },
  "alert.clock_ahead": { en: "Wrong clock", de: "Falsche Uhr" },

  "flag.identity_conflict": {
    en: "The reports contradict each other",
    de: "Die Meldungen widersprechen sich",
  },
  "flag.place_conflict": {
    en: "Two places or destinations were reported for one time; retract the wrong one",
    de: "Zwei Orte oder Ziele für dieselbe Zeit gemeldet; den falschen zurückziehen",
  },
  "flag.triage_conflict": {
    en: "Two categories were reported for one time; triage again, or retract the wrong one",
    de: "Zwei Kategorien für dieselbe Zeit gemeldet; neu sichten oder die falsche zurückziehen",
  },
  "flag.no_identifier": {
    en: "Has only a provisional number",
    de: "Hat nur eine vorläufige Nummer",
  },
  "flag.too_many_identifiers": {
    en: "The links would make hundreds of numbers one person, so none was applied",
    de: "Die Verknüpfungen ergäben eine Person mit Hunderten Nummern, daher gilt keine",
  },
  "flag.possible_duplicate": {
    en: "Another patient has a like number, or a like name and birth date",
    de: "Ein anderer Patient hat eine ähnliche Nummer, oder Name und Geburtstag ähneln sich",
  },
  "flag.diverted": {
    en: "Arrived somewhere other than the destination",
    de: "Nicht am gemeldeten Ziel eingetroffen",
  },
  "flag.several_tags": {
    en: "Carries more than one triage tag",
    de: "Trägt mehr als einen Anhänger",
  },
  "flag.out_of_order": {
    en: "Released before the first arrival",
    de: "Vor der ersten Ankunft entlassen",
  },
  "flag.clock_ahead": {
    en: "A report is dated later than it was received",
    de: "Eine Meldung ist später datiert, als sie einging",
  },

  "alerts.title": { en: "Needs attention", de: "Handlungsbedarf" },
  "alerts.list": { en: "Alerts", de: "Warnungen" },
  "alerts.none": {
    en: "Nobody is overdue or waiting, and no reports conflict.",
    de: "Niemand ist überfällig oder wartet, keine Meldungen widersprechen sich.",
  },
  "alerts.unknown": { en: "Asking the server for alerts…", de: "Warnungen werden abgefragt …" },
  "alerts.overCapacity": {
    en: "{n} patients, capacity {capacity}",
    de: "{n} Patienten, Kapazität {capacity}",
  },
  "alerts.pastEta": { en: "{time} late", de: "{time} zu spät" },
  "alerts.underWay": { en: "Left {time} ago", de: "Abfahrt vor {time}" },
  "alerts.redFor": {
    en: "Red for {time}, still at {place}",
    de: "Seit {time} rot, noch vor Ort: {place}",
  },
  "alerts.redOnTheWay": {
    en: "Red for {time}, on the way to {place}",
    de: "Seit {time} rot, unterwegs zu: {place}",
  },
  "alerts.redNowhere": {
    en: "Red for {time}, never located",
    de: "Seit {time} rot, Ort nie gemeldet",
  },
  "alerts.noneOpen": { en: "Every alert is acknowledged.", de: "Alle Warnungen sind quittiert." },
  "alerts.closed": {
    en: "The incident was closed at {time}, so it raises no alerts.",
    de: "Der Einsatz ist seit {time} abgeschlossen und löst keine Warnungen aus.",
  },
  "alerts.moved": {
    en: "The list has just moved, so nothing was recorded. Check the tag and press again.",
    de: "Die Liste hat sich eben verschoben, nichts wurde erfasst. Nummer prüfen und erneut drücken.",
  },

  "acknowledge.do": { en: "Acknowledge", de: "Quittieren" },
  "acknowledge.effect": {
    en: "It leaves the list on every board, and returns if its cause changes.",
    de: "Die Warnung verlässt die Liste auf allen Bildschirmen und kehrt zurück, wenn sich ihr Anlass ändert.",
  },
  "acknowledge.giveWhy": { en: "Say who you are, and why.", de: "Bitte Name und Grund angeben." },
  "acknowledge.changed": {
    en: "This alert has changed since you opened it: {detail}",
    de: "Diese Warnung hat sich inzwischen geändert: {detail}",
  },
  "acknowledge.anyway": { en: "Acknowledge this too", de: "Auch dies quittieren" },
  "acknowledge.done": { en: "Acknowledged: {alert}", de: "Quittiert: {alert}" },
  "acknowledge.list": { en: "Acknowledged alerts", de: "Quittierte Warnungen" },
  "acknowledge.count": { en: "{n} acknowledged", de: "{n} quittiert" },
  "acknowledge.undo": { en: "Bring back", de: "Zurückholen" },
  "acknowledge.undone": { en: "Back on the list: {alert}", de: "Wieder in der Liste: {alert}" },

  "noKind.notice": {
    en: "{n} red patient is at {place}, which has no kind. Is it on the site? | {n} red patients are at {place}, which has no kind. Is it on the site?",
    de: "{n} roter Patient ist am Ort {place}, dessen Art fehlt. Liegt er an der Einsatzstelle? | {n} rote Patienten sind am Ort {place}, dessen Art fehlt. Liegt er an der Einsatzstelle?",
  },
  "noKind.choose": { en: "Choose its kind", de: "Art wählen" },
  "noKind.title": { en: "What is {place}?", de: "Was ist {place}?" },

  "remedy.attachTag": { en: "Attach tag", de: "Anhänger zuordnen" },
  "remedy.locate": { en: "Record place", de: "Ort erfassen" },
  "remedy.capacity": { en: "Change capacity", de: "Kapazität ändern" },
  "remedy.confirmArrival": { en: "Confirm arrival", de: "Ankunft bestätigen" },
  "remedy.recordArrival": { en: "Record arrival", de: "Ankunft erfassen" },
  "remedy.send": { en: "Send to…", de: "Ziel wählen" },
  "remedy.separate": { en: "Sort out", de: "Klären" },
  "remedy.compare": { en: "Compare", de: "Vergleichen" },
  "remedy.review": { en: "Review", de: "Prüfen" },

  "board.asList": { en: "List", de: "Liste" },
  "board.byPlace": { en: "By place", de: "Nach Ort" },
  "board.view": { en: "View", de: "Darstellung" },
  "board.whoIsWhere": { en: "Who is where", de: "Wer ist wo" },
  "board.some": { en: "Filtered: {shown} of {n}", de: "Gefiltert: {shown} von {n}" },
  "board.noTag": { en: "no tag", de: "ohne Nr." },
  "board.deadOnTheWay": { en: "Dead, on the way", de: "Verstorben, unterwegs" },
  "board.hasAlert": { en: "needs attention", de: "Handlungsbedarf" },
  "board.noMatch": {
    en: "No patient fits these filters.",
    de: "Kein Patient passt zu diesen Filtern.",
  },
  "board.noPatients": { en: "No patients yet.", de: "Noch keine Patienten." },
  "board.firstSteps": {
    en: "Patients appear here as soon as they are reported",
    de: "Patienten erscheinen hier, sobald sie gemeldet werden",
  },
  "board.step.setup": { en: "Add places and hospitals", de: "Orte und Kliniken anlegen" },
  "board.step.tags": { en: "Print tags", de: "Anhänger drucken" },
  "board.step.tokens": { en: "Connect a phone", de: "Telefon verbinden" },
  "board.step.field": { en: "Enter a patient", de: "Patient erfassen" },
  "board.step.files": { en: "Load a file", de: "Datei einlesen" },

  "counts.title": { en: "{n} patient | {n} patients", de: "{n} Patient | {n} Patienten" },
  "counts.table": {
    en: "Patients by category and whereabouts",
    de: "Patienten nach Kategorie und Verbleib",
  },
  "counts.all": { en: "All", de: "Alle" },
  "counts.total": { en: "Total", de: "Gesamt" },

  "filter.search": { en: "Tag, name or vehicle", de: "Nummer, Name oder Fahrzeug" },
  "filter.searching": { en: "Searching…", de: "Suche läuft …" },
  "filter.alone": {
    en: "The server does not answer. This search finds only what is spelled as typed, and no earlier names.",
    de: "Der Server antwortet nicht. Diese Suche findet nur die getippte Schreibweise und keine früheren Namen.",
  },
  "filter.category": { en: "Category", de: "Kategorie" },
  "filter.category.any": { en: "All categories", de: "Alle Kategorien" },
  "filter.stage": { en: "Stage", de: "Verbleib" },
  "filter.stage.any": { en: "All stages", de: "Jeder Verbleib" },
  "filter.place": { en: "Place", de: "Ort" },
  "filter.place.any": { en: "All places", de: "Alle Orte" },
  "filter.clear": { en: "Show all", de: "Alle zeigen" },

  "places.inbound": { en: "{n} on the way", de: "{n} im Zulauf" },
  "places.dead": { en: "+ {n} dead", de: "+ {n} verst." },

  "list.table": { en: "Patients", de: "Patienten" },
  "list.tag": { en: "Tag", de: "Nummer" },
  "list.category": { en: "Category", de: "Kategorie" },
  "list.name": { en: "Name", de: "Name" },
  "list.where": { en: "Where", de: "Wo" },
  "list.since": { en: "Since", de: "Seit" },
  "list.eta": { en: "Expected", de: "Erwartet" },
  "list.notes": { en: "Notes", de: "Hinweise" },
  "list.previous": { en: "Previous", de: "Zurück" },
  "list.next": { en: "Next", de: "Weiter" },
  "list.page": { en: "Page {page} of {pages}", de: "Seite {page} von {pages}" },

  "hospitals.title": { en: "Hospitals", de: "Kliniken" },
  "hospitals.load": { en: "Each hospital's load", de: "Belegung je Klinik" },
  "hospitals.arrivedKey": { en: "there", de: "im Haus" },
  "hospitals.inboundKey": { en: "on the way", de: "im Zulauf" },
  "hospitals.loadInWords": {
    en: "{arrived} there, {inbound} on the way",
    de: "{arrived} im Haus, {inbound} im Zulauf",
  },
  "hospitals.dead": { en: "{n} dead there", de: "{n} verstorben im Haus" },
  "hospitals.deadOnTheWay": { en: "{n} dead on the way", de: "{n} verstorben unterwegs" },
  "hospitals.free": { en: "{n} of {capacity} free", de: "{n} von {capacity} frei" },
  "hospitals.full": { en: "Full", de: "Voll" },
  "hospitals.over": { en: "{n} too many", de: "{n} zu viel" },
  "hospitals.noCapacity": { en: "no limit set", de: "ohne Angabe" },
  "hospitals.none": {
    en: "No hospital is known yet. Add them under Menu, Incident set-up.",
    de: "Noch keine Klinik bekannt. Anlegen unter Menü, Einsatz einrichten.",
  },

  "map.title": { en: "Map", de: "Karte" },
  "map.view": { en: "Map view", de: "Kartenausschnitt" },
  "map.region": { en: "Region", de: "Region" },
  "map.site": { en: "Site", de: "Vor Ort" },
  "map.diagram": { en: "Diagram", de: "Schema" },
  "map.described": {
    en: "The places and the transports between them. The lists hold the same figures.",
    de: "Die Orte und die Transporte dazwischen. Dieselben Zahlen stehen in den Listen.",
  },
  "map.key": {
    en: "Numbers count the living. Arrows: on the way.",
    de: "Zahlen: lebende Patienten. Pfeile: unterwegs.",
  },
  "map.fixes": { en: "Shapes: GPS.", de: "Symbole: GPS." },
  "map.missing": {
    en: "{n} place has no coordinates. | {n} places have no coordinates.",
    de: "{n} Ort hat keine Koordinaten. | {n} Orte haben keine Koordinaten.",
  },
  "map.nearby": {
    en: "and {n} more place | and {n} more places",
    de: "und {n} weiterer Ort | und {n} weitere Orte",
  },
  "map.places": { en: "{n} places", de: "{n} Orte" },
  "map.none": { en: "No place is known yet.", de: "Noch kein Ort bekannt." },
};
