import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";
import { expect } from "vitest";
import type { TestStack } from "../support/test-stack";

const ajv = addFormats(new Ajv({ allowUnionTypes: true }));

/** The document leaves its objects open. Here a field that it does not name is a mistake. */
const closed = (schema) =>
  JSON.parse(JSON.stringify(schema), (_, value) =>
    value?.type === "object" && value.properties ? { ...value, additionalProperties: false } : value,
  );

/** `stack.api`, but a reply that the OpenAPI document does not describe fails the test. */
export async function documented(stack: TestStack) {
  const document = (await stack.api("/api/v1/openapi.json")).body;
  const succeeded = new Set<string>();

  function check(method: string, address: string, { status, headers, body }) {
    const path = Object.keys(document.paths).find((each) =>
      new RegExp(`^${each.replace(/\{\w+\}/g, "[^/]+")}(\\?|$)`).test(address),
    );
    const { responses, operationId } = document.paths[path][method];
    const response = responses[status] ?? (status >= 400 ? responses.default : undefined);
    const schema = response?.content[headers.get("content-type").split(";")[0]]?.schema;
    expect(schema, `${operationId} does not describe this ${status}`).toBeDefined();
    const valid = ajv.validate(closed(schema.$ref ? document.components.schemas.Problem : schema), body);
    expect(valid || ajv.errorsText(), `${operationId}, ${status}`).toBe(true);
    if (status < 400) succeeded.add(operationId);
  }

  async function call(address: string, options: Parameters<TestStack["api"]>[1] = {}) {
    const reply = await stack.api(address, options);
    check(options.method?.toLowerCase() ?? (options.body === undefined ? "get" : "post"), address, reply);
    return reply;
  }
  return { document, succeeded, check, call };
}
