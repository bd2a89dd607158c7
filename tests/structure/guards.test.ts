import { expect, test } from "vitest";
import { isListedPublic, publicRoutes } from "../support/public-routes";
import { productFiles } from "../support/source";

/** What of Tollgate can be called without a guard, and why that is safe. Yours go in features/<name>/public-routes.ts. */
const PUBLIC = [
  // Signed by their senders.
  "app/api/inngest/route.ts: GET, POST, PUT",
  "app/api/webhooks/stripe/route.ts: POST",
  // They take no input, and say nothing of any org.
  "app/api/health/route.ts: GET",
  "app/api/v1/openapi.json/route.ts: GET",
  // Only ever answers 404.
  "app/api/v1/[...unknown]/route.ts: unknown as DELETE, unknown as GET, unknown as PATCH, unknown as POST, unknown as PUT",
  // Calls requireMember, and only picks which of the member's own orgs the pages show.
  "app/(auth)/orgs/[id]/route.ts: GET",
  // Calls requireOperator.
  "app/admin/customers/[orgId]/statements/[id]/route.ts: GET",
  // The way in, which Supabase Auth checks.
  "app/(auth)/auth/callback/route.ts: GET",
  "app/(auth)/actions.ts: confirmCode",
  "app/(auth)/actions.ts: confirmLink",
  "app/(auth)/actions.ts: continueWith",
  "app/(auth)/actions.ts: requestPasswordReset",
  "app/(auth)/actions.ts: requestSignInLink",
  "app/(auth)/actions.ts: resendConfirmation",
  "app/(auth)/actions.ts: signIn",
  "app/(auth)/actions.ts: signUp",
  "components/shell/actions.ts: signOut",
];

const GUARDED = /^export const \w+ =\s+guard(Route|\w*Action)\(/;
const HARMLESS = /^export (type |const (dynamic|maxDuration|runtime) =)/;

function unguarded({ file, text }) {
  const isActionFile = /^["']use server["']/m.test(text);
  const inline = /^[ \t]+["']use server["']/m.test(text) ? [`${file}: an inline action`] : [];
  if (!isActionFile && !/\/route\.tsx?$/.test(file)) return inline;
  const statements = text.split(/^(?=export )/m).filter((part) => part.startsWith("export "));
  const nameOf = (statement) =>
    statement.match(/^export (?:const |async |function |default )*(?:\{([^}]*)\}|([\w*]+))/);
  return statements
    .filter((statement) => !GUARDED.test(statement) && !HARMLESS.test(statement))
    .map(nameOf)
    .map(([, list, name]) => `${file}: ${name ?? list.replace(/\s+/g, " ").trim().replace(/,$/, "")}`)
    .concat(inline);
}

/** "route.ts: GET, unknown as PUT" becomes "route.ts: GET" and "route.ts: PUT". */
function eachExport(line: string) {
  const [file, names] = line.split(": ");
  return names.split(", ").map((name) => `${file}: ${name.replace(/^\w+ as /, "")}`);
}

test("every route and action is guarded or listed as public", () => {
  const theirs = publicRoutes.flatMap(({ file, exports = [] }) => exports.map((name) => `${file}: ${name}`));
  expect(
    productFiles().flatMap(unguarded).flatMap(eachExport).sort(),
    "Guard it, or list it in features/<name>/public-routes.ts. List nothing that is guarded or gone",
  ).toEqual([...PUBLIC.flatMap(eachExport), ...theirs].sort());
});

test("whatever a feature lists as public exists, and has a reason", () => {
  const files = productFiles().map(({ file }) => file);
  expect(publicRoutes.filter(({ file, reason }) => !files.includes(file) || !reason?.trim())).toEqual([]);
});

test.each([
  ["app/api/x/route.ts", "export async function GET() {}"],
  ["app/api/x/route.ts", "export const POST = () => guardRoute({}, handler);"],
  ["app/api/x/route.ts", 'export * from "./other";'],
  ["lib/actions.ts", '"use server";\nexport const wipe = publicAction({}, run);'],
  ["app/x/page.tsx", 'async function wipe() {\n  "use server";\n}'],
])("the check catches %s: %s", (file, text) => {
  expect(unguarded({ file, text })).toHaveLength(1);
});

test("every page behind the sign-in checks for itself", () => {
  const pages = productFiles(["app"]).filter(
    ({ file }) => /\/page\.tsx$/.test(file) && !/\((marketing|auth)\)/.test(file) && !isListedPublic(file),
  );
  expect(pages.length).toBeGreaterThan(0);
  expect(pages.filter(({ text }) => !/await require[A-Z]\w+\(/.test(text)).map(({ file }) => file)).toEqual(
    [],
  );
});
