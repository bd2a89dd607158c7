"use server";

import { refresh } from "next/cache";
import { redirect } from "next/navigation";
import { z } from "zod";
import { addEvents } from "@/features/logbook/events";
import {
  createProject,
  deleteProject,
  projectName,
  projectParams,
  renameProject,
} from "@/features/logbook/projects";
import { guardAction, nameField } from "@/lib/entitlements";

// Postgres enforces the limit on projects. The guard turns its refusal into a problem with a way to upgrade.
export const addProject = guardAction({ input: z.object({ name: projectName }) }, async ({ input, org }) => {
  await createProject({ orgId: org.id, name: input.name });
  refresh();
});

export const editProject = guardAction(
  { input: projectParams.extend({ name: projectName }) },
  async ({ input, org }) => {
    await renameProject({ ...input, orgId: org.id });
    refresh();
  },
);

export const addEvent = guardAction(
  { input: projectParams.extend({ name: nameField() }), rate: "api_rate", meter: "api_calls" },
  async ({ input: { id, name }, org }) => {
    await addEvents({ orgId: org.id, id }, { events: [{ name }] });
    refresh();
  },
);

export const removeProject = guardAction({ input: projectParams }, async ({ input, org }) => {
  await deleteProject({ ...input, orgId: org.id });
  // A redirect alone keeps the layout, and with it the old count of projects.
  refresh();
  redirect("/projects");
});
