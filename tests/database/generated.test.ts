import { expect, test } from "vitest";
import { generateFunctionIndex } from "@/scripts/database/function-index";
import { generateTypes } from "@/scripts/database/types";

const first = `-- Prices in €, which is more than one byte.
create function price(id int) returns int return 1;
create function price(name text) returns int return 2;
create function old_name() returns int return 3;
create function dropped() returns int return 4;
alter function price(int) stable;`;

const second = `/* Replaces one
   of the two. */
create or replace function public.price(id integer) returns int return 5;
alter function price(text) immutable;
alter function old_name rename to new_name;
comment on function new_name is 'Not a change to what it does.';
drop function dropped;
do $$ begin create function in_a_block() returns int return 6; end $$ -- No semicolon.`;

test("the index links each function to its last definition, and to what has altered it since", async () => {
  const index = await generateFunctionIndex([
    { name: "1_first.sql", text: first },
    { name: "2_second.sql", text: second },
    { name: "3_empty.sql", text: "" },
  ]);
  expect(index).toContain("[2_second.sql:3](migrations/2_second.sql#L3)");
  expect(index.replace(/\[(.*?)\]\(.*?\)/g, "$1").match(/^- .*/gm)).toEqual([
    "- `public.in_a_block()`: 2_second.sql:8",
    "- `public.new_name()`: 1_first.sql:4, altered by 2_second.sql:5",
    "- `public.price(integer)`: 2_second.sql:3",
    "- `public.price(text)`: 1_first.sql:3, altered by 2_second.sql:4",
  ]);
});

test("the types have Supabase's helpers, and keep what code written for release 1 relies on", async () => {
  const text = `
    create type mood as enum ('calm', 'busy');
    create table boards (id int primary key, mood mood, settings jsonb not null, host inet not null, peers inet[]);
    create table covers (board_id int unique references boards);`;
  const types = await generateTypes([{ name: "1_boards.sql", text }]);
  expect([...types.matchAll(/^export \w+ (\w+)/gm)].map(([, name]) => name)).toEqual(
    "Json Database Tables TablesInsert TablesUpdate Enums CompositeTypes Constants Row".split(" "),
  );
  for (const line of [
    'mood: Database["public"]["Enums"]["mood"] | null',
    "isOneToOne: true",
    "settings: Json",
    "host: string",
    "peers: string[] | null",
  ])
    expect(types).toContain(` ${line}\n`);
});
