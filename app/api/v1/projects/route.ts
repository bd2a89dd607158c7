import { z } from "zod";
import { createProject, listProjects, projectName } from "@/features/logbook/projects";
import { guardRoute } from "@/lib/entitlements";

const page = z.object({
  after: z.guid().optional(),
  limit: z.coerce.number().int().min(1).max(1_000).default(100),
});

const list = z.object({
  projects: z.array(z.object({ id: z.guid(), name: z.string(), createdAt: z.iso.datetime() })),
  next: z.guid().nullable().describe("Pass it as `after` for the next page."),
});

export const GET = guardRoute(
  { input: page, rate: "api_rate", meter: "api_calls", docs: { summary: "List projects", reply: list } },
  async ({ orgId, input }) => Response.json(await listProjects(orgId, input)),
);

export const POST = guardRoute(
  {
    input: z.object({ name: projectName }),
    rate: "api_rate",
    meter: "api_calls",
    docs: { summary: "Create a project", status: 201, reply: z.object({ id: z.guid() }) },
  },
  async ({ orgId, input }) => Response.json(await createProject({ orgId, ...input }), { status: 201 }),
);
