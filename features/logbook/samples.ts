import type { Samples } from "@/tests/support/feature-samples";

export default async function samples(stack, { orgId, apiKey: token }, name): Promise<Samples> {
  const events = [{ name, data: "Text" }];
  const { id } = (await stack.api("/api/v1/projects", { token, body: { name } })).body;
  await stack.api(`/api/v1/projects/${id}/events`, { token, body: { events } });
  return {
    segments: { "projects/[id]": id },
    queries: { "/api/v1/projects": { after: id, limit: 10 }, "/projects/[id]/export": { org: orgId } },
    bodies: { "/api/v1/projects": { name }, "/api/v1/projects/[id]/events": { events } },
    actions: {
      addProject: { orgId, name },
      editProject: { orgId, id, name },
      addEvent: { orgId, id, name },
      removeProject: { orgId, id },
    },
    forMembers: ["addProject", "editProject", "addEvent", "removeProject"],
  };
}
