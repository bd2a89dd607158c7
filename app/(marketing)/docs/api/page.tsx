import { notFound } from "next/navigation";
import { connection } from "next/server";
import { apiDocument } from "@/app/api/v1/document";
import { Badge } from "@/components/ui/badge";
import { Card, CardBody, CardHeader } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { CREDENTIALS, type Operation } from "@/lib/guards/openapi";
import { settings } from "@/lib/runtime/settings";
import { Fields, fieldsOf } from "./fields";

const TITLE = "API reference";

// A page keeps its title even when it is not found.
export const generateMetadata = () => (settings().api ? { title: TITLE } : {});

export default async function ApiReferencePage() {
  // The document names APP_URL, which a build does not have.
  await connection();
  if (!settings().api) notFound();
  const { paths, components } = apiDocument();
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      path,
      method: method.toUpperCase(),
      ...operation,
    })),
  );
  // Customers' routes come before those of your own back ends.
  operations.sort(
    (a, b) => Number(accepts(a, "service")) - Number(accepts(b, "service")) || a.path.localeCompare(b.path),
  );
  return (
    <div className="mx-auto max-w-3xl space-y-6">
      <PageHeader title={TITLE}>
        Send a token as <code>Authorization: Bearer …</code>. To generate a client, use the{" "}
        <a href="/api/v1/openapi.json" className="link underline">
          OpenAPI document
        </a>
        .
      </PageHeader>
      <nav aria-label="Routes" className="grid gap-x-6 gap-y-2 text-sm sm:grid-cols-2">
        {[...operations, { operationId: "errors", summary: "Errors" }].map(({ operationId, summary }) => (
          <a key={operationId} href={`#${operationId}`} className="link">
            {summary}
          </a>
        ))}
      </nav>
      {operations.map((operation) => (
        <Route key={operation.operationId} {...operation} />
      ))}
      <Card id="errors">
        <CardHeader title="Errors">
          An error is never charged. A field that does not apply is null.
        </CardHeader>
        <CardBody>
          <Fields title="application/problem+json" fields={fieldsOf(components.schemas.Problem)} />
        </CardBody>
      </Card>
    </div>
  );
}

const accepts = ({ security }: Operation, name: string) => security.some((scheme) => name in scheme);

function Route(route: Operation & { path: string; method: string }) {
  const { operationId, summary, description, method, path, parameters, requestBody, responses } = route;
  const tokens = Object.entries(CREDENTIALS).flatMap(([name, token]) =>
    accepts(route, name) ? token.charAt(0).toLowerCase() + token.slice(1) : [],
  );
  const [status, success] = Object.entries(responses)[0] ?? [];
  const [type, { schema = {} } = {}] = Object.entries(success?.content ?? {})[0] ?? [];
  const reply = fieldsOf(schema);
  return (
    <Card id={operationId}>
      <CardHeader title={summary}>
        Takes {tokens.join(" or ")}. {description}
      </CardHeader>
      <CardBody className="space-y-5">
        <p className="flex items-start gap-2">
          <Badge tone="accent">{method}</Badge> <code className="wrap-anywhere text-sm">{path}</code>
        </p>
        <Fields
          title="Parameters"
          fields={parameters.map((each) => ({
            ...each,
            note: each.required ? each.in : `${each.in}, optional`,
          }))}
        />
        <Fields title="Body" fields={fieldsOf(requestBody?.content["application/json"].schema ?? {})} />
        <Fields
          title={`Reply, ${status}`}
          fields={reply.length > 0 ? reply : [{ name: String(type), schema }]}
        />
      </CardBody>
    </Card>
  );
}
