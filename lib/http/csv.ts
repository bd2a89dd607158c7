import { stringify } from "csv-stringify/sync";
import { headers } from "next/headers";

// A spreadsheet would run text that starts with = + - or @ as a formula. Numbers are left alone.
const CSV = { escape_formulas: true, record_delimiter: "windows", quoted_match: /[\r\n]/ } as const;

const encode = (records: unknown[][], bom = false) => Buffer.from(stringify(records, { ...CSV, bom }));

/**
 * Returns a response that streams rows as a CSV download, holding one page in memory at a time.
 * Throws if the first page fails; a later failure breaks off the body. `filename` may have any characters.
 *
 * A browser's download starts with a byte order mark, without which Excel misreads UTF-8. An API client's does not.
 *
 * @example
 * return csvDownload("events.csv", ["Name", "Time"], pages(nextPage), (event) => [event.name, event.created_at]);
 */
export async function csvDownload<Row>(
  filename: string,
  header: string[],
  pages: AsyncGenerator<Row[]>,
  cells: (row: Row) => unknown[],
): Promise<Response> {
  // Read before the reply starts, so that an early failure is an error status and is not charged.
  let first: IteratorResult<Row[]> | undefined = await pages.next();
  const bom = await isFromBrowser();
  const source: UnderlyingDefaultSource = {
    start: (stream) => stream.enqueue(encode([header], bom)),
    async pull(stream) {
      const page = first ?? (await pages.next());
      first = undefined;
      if (page.done) stream.close();
      else stream.enqueue(encode(page.value.map(cells)));
    },
  };
  // Nothing is read ahead, so a slow reader holds one page.
  const body = new ReadableStream(source, { highWaterMark: 0 });
  return new Response(body, {
    headers: {
      "Content-Type": "text/csv; charset=utf-8",
      "Content-Disposition": attachment(filename),
      "Cache-Control": "private, no-store",
    },
  });
}

/** A browser that follows a link signs in by cookie, and a program by token. */
async function isFromBrowser() {
  try {
    return !(await headers()).has("authorization");
  } catch {
    // There is no request: this is a script or a job.
    return false;
  }
}

/** RFC 6266: `filename*` holds the real name, and `filename` an ASCII one for clients that read only that. */
function attachment(filename: string) {
  const ascii = filename
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .replace(/[^ -~]+|["\\/]/g, "_");
  if (ascii === filename) return `attachment; filename="${filename}"`;
  // encodeURIComponent leaves these four alone, and the header does not allow them.
  const percentEncoded = encodeURIComponent(filename).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${ascii}"; filename*=UTF-8''${percentEncoded}`;
}
