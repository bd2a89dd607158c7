"use server";

import { refresh } from "next/cache";
import { guardOperatorAction } from "@/lib/entitlements";
import { addFlag, deleteFlag, flagDeletion, flagEdit, flagFields, updateFlag } from "@/lib/operator/flags";

export const createFlag = guardOperatorAction({ input: flagFields }, ({ input, by }) =>
  addFlag(input, by).then(refresh),
);

export const editFlag = guardOperatorAction({ input: flagEdit }, ({ input, by }) =>
  updateFlag(input, by).then(refresh),
);

export const removeFlag = guardOperatorAction({ input: flagDeletion }, ({ input, by }) =>
  deleteFlag(input, by).then(refresh),
);
