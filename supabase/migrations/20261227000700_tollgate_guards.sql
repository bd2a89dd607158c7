-- A member who is read-only, or whose org is suspended, cannot write to any of the org's tables with their own token.
-- The guards do the same for the server's writes.

create or replace function private.check_writer() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  org uuid;
begin
  if auth.uid() is null then
    return null;
  end if;
  for org in select distinct org_id from touched_rows where org_id is not null loop
    if private.is_suspended(org) then
      raise exception 'This account is suspended.' using errcode = 'PT403';
    end if;
    perform public.require_active_member(org, auth.uid());
  end loop;
  return null;
end $$;

-- Call it for each table with an org_id that members may write. limit_rows and freeze_* call it for you.
--   select private.guard_writes('public.notes');
create function private.guard_writes(target regclass) returns void
language plpgsql set search_path = '' as $$
begin
  perform private.require_columns(target, 'org_id');
  perform private.on_write(target, operation, 'writer', 'private.check_writer()')
  from unnest('{insert,update,delete}'::text[]) operation;
  -- An update that changes org_id takes a row away from the org that had it.
  execute format(
    'create or replace trigger writer_on_move after update on %s referencing old table as touched_rows
    for each statement execute function private.check_writer()',
    target
  );
end $$;

-- A trigger looks its columns up only when it runs, so a misspelt one would first fail on a customer's write.
create function private.require_columns(target regclass, variadic names text[]) returns void
language plpgsql set search_path = '' as $$
declare
  wanted text;
begin
  foreach wanted in array array_remove(names, null) loop
    if not exists (select from pg_catalog.pg_attribute where attrelid = target and attname = wanted and attnum > 0) then
      raise exception 'The table % has no column "%".', target, wanted using errcode = 'undefined_column';
    end if;
  end loop;
end $$;

-- Puts a table with an org_id under a count, including the rows that it already has:
--   select private.limit_rows('public.projects', 'projects');       each row counts 1
--   select private.limit_rows('public.events', 'storage', 'size');  each row counts its size column
create or replace function private.limit_rows(target regclass, counted text, size_column text default null)
returns void language plpgsql set search_path = '' as $$
declare
  size text := coalesce(quote_ident(size_column), '1');
begin
  perform private.require_columns(target, size_column), private.guard_writes(target);
  execute string_agg(format(
    'create trigger %I after %s on %s referencing %s for each statement execute function private.keep_count(%L, %L)',
    'count_' || counted || '_on_' || operation, operation, target, tables, counted, size
  ), ';') from (values
    ('insert', 'new table as new_rows'),
    ('update', 'old table as old_rows new table as new_rows'),
    ('delete', 'old table as old_rows')
  ) triggers (operation, tables);
  execute format(
    'select private.add_to_count(org_id, %L, coalesce(sum(%s), 0)::bigint) from %s group by org_id',
    counted, size, target
  );
end $$;

-- Lets a counted table's excess turn read-only. It needs an id and a created_at; `label` names a row to its owner.
--   select private.freeze_excess('public.projects', 'projects', 'name');
create or replace function private.freeze_excess(target regclass, counted text, label text, size_column text default null)
returns void language sql set search_path = '' as $$
  select private.require_columns(target, 'id', 'created_at', label, size_column), private.guard_writes(target);
  insert into private.counted_tables (capability, rows_query) values (counted, format(
    'select id::text, %I::text as label, false as pinned, %s as size, created_at from %s where org_id = $1',
    label, coalesce(quote_ident(size_column), '1'), target
  ));
  select private.on_write(target, 'update', 'active_' || counted, format('private.check_active(%L, id)', counted));
$$;

-- Makes a table read-only along with the counted row that it belongs to.
--   select private.freeze_with('public.events', 'projects', 'project_id');
create or replace function private.freeze_with(target regclass, counted text, parent_column text) returns void
language sql set search_path = '' as $$
  select private.require_columns(target, parent_column), private.guard_writes(target);
  select private.on_write(target, operation, 'active_' || counted, format('private.check_active(%L, %L)', counted, parent_column))
  from unnest('{insert,update}'::text[]) operation;
$$;

-- The tables of orgs that are counted, or that a policy lets someone write, and that lack guard_writes.
create function private.unguarded_tables() returns setof regclass
language sql stable set search_path = '' as $$
  select attrelid::regclass from pg_catalog.pg_attribute
  where attname = 'org_id' and atttypid = 'uuid'::regtype
    and (
      attrelid in (select polrelid from pg_catalog.pg_policy where polcmd <> 'r' and polpermissive)
      or attrelid in (
        select tgrelid from pg_catalog.pg_trigger
        where tgfoid in ('private.keep_count'::regproc, 'private.check_writer'::regproc)
      )
    )
    and attrelid not in (select tgrelid from pg_catalog.pg_trigger where tgname = 'writer_on_move')
$$;

-- Adds guard_writes to your existing tables.
select private.guard_writes(target) from private.unguarded_tables() target;

-- The capabilities that triggers, policies and views ask about. A migration cannot check them itself, because
-- it runs before its pricing is published. `npm run pricing -- push` does.
create function public.capabilities_in_schema() returns text[]
language sql stable set search_path = '' as $$
  select array(
    select distinct found[1] from (
      select pg_catalog.pg_get_triggerdef(oid) from pg_catalog.pg_trigger where not tgisinternal
      union all select concat(qual, with_check) from pg_catalog.pg_policies
      union all select definition from pg_catalog.pg_views where schemaname in ('public', 'private')
    ) objects (definition),
    regexp_matches(definition, 'private\.(?:keep_count|check_active|orgs_with)\(''([^'']*)''', 'g') found
  )
$$;
