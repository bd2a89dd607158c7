// vitest.config.ts puts this in the place of "next/cache". Nothing is cached here, so there is nothing to expire.
const nothing = () => {};

export { nothing as refresh, nothing as revalidatePath, nothing as revalidateTag, nothing as updateTag };
export const unstable_cache = (work: unknown) => work;
