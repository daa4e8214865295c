// The files in a drop. A folder is read as `tagtrail ingest` reads one.

const LITTER = /^(\.|~\$|Thumbs\.db$|desktop\.ini$|__MACOSX$)/;
const DOCUMENT =
  /\.(md|rst|pdf|docx?|odt|rtf|pptx?|odp|html?|png|jpe?g|gif|heic|svg|mp[34]|mov|toml)$/i;

/** Resolves to `{files, skipped}`. Call it during the drop, after which the list is empty. */
export async function filesIn(transfer) {
  const found = { files: [], skipped: [] };
  const dropped = [...transfer.items]
    .filter((item) => item.kind === "file")
    .map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  for (const [entry, file] of dropped) {
    if (entry?.isDirectory) await readFolder(entry, found);
    else if (file) found.files.push(file);
  }
  return found;
}

async function readFolder(folder, found) {
  const [reader, entries] = [folder.createReader(), []];
  // The browser hands them over a hundred at a time.
  for (let some; (some = await promised(reader, "readEntries")).length;) entries.push(...some);
  entries.sort((one, other) => (one.name < other.name ? -1 : 1));
  for (const entry of entries.filter(({ name }) => !LITTER.test(name))) {
    if (entry.isDirectory) await readFolder(entry, found);
    else if (DOCUMENT.test(entry.name)) found.skipped.push(entry.name);
    else found.files.push(await promised(entry, "file"));
  }
}

const promised = (object, method) =>
  new Promise((resolve, reject) => object[method](resolve, reject));
