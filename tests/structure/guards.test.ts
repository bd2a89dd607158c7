import { expect, test } from "vitest";
import { productFiles } from "../support/source";

/** Everything that can be called without a guard. Adding a line here is a decision, so say why it is safe. */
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
  "app/(auth)/actions.ts: confirmLink",
  "app/(auth)/actions.ts: continueWith",
  "app/(auth)/actions.ts: requestPasswordReset",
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

test("every route and action is guarded or listed as public", () => {
  expect(productFiles().flatMap(unguarded).sort()).toEqual(PUBLIC.toSorted());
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
    ({ file }) => /\/page\.tsx$/.test(file) && !/\((marketing|auth)\)/.test(file),
  );
  expect(pages.length).toBeGreaterThan(0);
  expect(pages.filter(({ text }) => !/await require[A-Z]\w+\(/.test(text)).map(({ file }) => file)).toEqual(
    [],
  );
});
