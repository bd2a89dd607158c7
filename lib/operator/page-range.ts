const PER_PAGE = 50;

/** The arguments of `.range()` for a page, counted from 1. It asks for one extra row, to tell whether more follow. */
export const pageRange = (page: number) => [(page - 1) * PER_PAGE, page * PER_PAGE] as const;
/** The same, for an SQL function. */
export const pageArguments = (page: number) => ({ skip: (page - 1) * PER_PAGE, batch: PER_PAGE + 1 });
export const pageOf = <Item>(found: Item[]) => ({
  items: found.slice(0, PER_PAGE),
  more: found.length > PER_PAGE,
});
