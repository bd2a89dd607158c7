-- Deleting in batches. A statement behind Supabase's Data API stops at 8 seconds, which is too soon for a cascade
-- over millions of rows. So a large deletion is hidden at once, and the `purge` job removes its rows.
-- The functions that delete keep the Data API's search_path, which a trigger of yours inherits from them.

-- Each row stands for: delete from <target> where <key_column> = <key>.
create table public.purges (
  target text not null,
  key_column text not null,
  key uuid not null,
  actor text, -- Who asked, for the audit log.
  cause text,
  created_at timestamptz not null default private.now(),
  primary key (key, target, key_column)
);
alter table public.purges enable row level security;
grant select on public.purges to service_role;

-- Deletes up to `batch` rows from one large table among `target` and those that cascade from it, children first.
-- Returns false once none has more than 1,000 matching rows, which one cascade can delete.
create function private.purge_large_table(target regclass, condition text, batch integer, parents regclass[] default '{}')
returns boolean language plpgsql set search_path = public, extensions set enable_seqscan = off set jit = off as $$
declare
  child record;
  deleted integer;
begin
  for child in
    select conrelid::regclass as name, string_agg(quote_ident(own.attname), ', ') as own_columns,
      string_agg(quote_ident(parent.attname), ', ') as parent_columns
    from pg_constraint fk
    cross join unnest(conkey, confkey) pair (own_number, parent_number)
    join pg_attribute own on (own.attrelid, own.attnum) = (conrelid, own_number)
    join pg_attribute parent on (parent.attrelid, parent.attnum) = (confrelid, parent_number)
    where confrelid = target and confdeltype = 'c' and conrelid <> all (parents || target)
      -- Grants refuse to be deleted before their org.
      and conrelid <> 'public.grants'::regclass
    group by fk.oid, conrelid
  loop
    if private.purge_large_table(
      child.name,
      format('(%s) in (select %s from %s where %s)', child.own_columns, child.parent_columns, target, condition),
      batch,
      parents || target
    ) then
      return true;
    end if;
  end loop;
  begin
    -- The condition is repeated because a ctid is unique only within one partition.
    execute format(
      'delete from %1$s where ctid = any (array(select ctid from %1$s where %2$s offset 1000 limit $1)) and %2$s',
      target, condition
    ) using batch;
    get diagnostics deleted = row_count;
    return deleted > 0;
  exception when foreign_key_violation then
    -- Another table references these rows without a cascade, so both are left to the final delete in
    -- private.purge_batch.
    return false;
  end;
end $$;

-- Deletes one batch or, once few rows are left, all of them and the purge itself.
create function private.purge_batch(purge public.purges, batch integer) returns void
language plpgsql set search_path = public, extensions as $$
declare
  condition text := format('%I = %L', purge.key_column, purge.key);
begin
  if not private.purge_large_table(purge.target::regclass, condition, batch) then
    execute format('delete from %s where %s', purge.target::regclass, condition);
    delete from public.purges where (key, target, key_column) = (purge.key, purge.target, purge.key_column);
  end if;
end $$;

-- Deletes the matching rows and all that cascades from them: now if they are few, otherwise through the job.
--   select private.purge('public.events', 'project_id', old.id);
create function private.purge(target regclass, key_column text, key uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  added public.purges;
begin
  insert into public.purges (target, key_column, key, actor, cause)
  values (target, key_column, key, current_setting('tollgate.actor', true), current_setting('tollgate.cause', true))
  on conflict do nothing returning * into added;
  if found then
    perform private.purge_batch(added, 1);
  end if;
end $$;

create function private.purge_next(batch integer) returns boolean
language plpgsql security definer set search_path = '' as $$
declare
  waiting public.purges;
begin
  -- At random, so that one that keeps failing does not hold up the others.
  select * into waiting from public.purges order by random() limit 1 for update skip locked;
  if not found then
    return false;
  end if;
  perform private.act_as(waiting.actor, waiting.cause);
  perform private.purge_batch(waiting, batch);
  return true;
end $$;

-- Works on one waiting purge. Returns false when there is none.
create function public.purge_next(batch integer) returns boolean
language sql set search_path = '' as $$ select private.purge_next(batch) $$;

-- Orgs -----------------------------------------------------------------------------------------------

-- True from its deletion until its rows are purged.
create function private.is_deleted(org uuid) returns boolean
language sql stable set search_path = '' as $$
  select exists (select from public.purges where key = org and target = 'public.orgs')
$$;

create or replace trigger keep_an_owner after update or delete on public.members
for each row when (old.role = 'owner' and not private.is_deleted(old.org_id)) execute function private.keep_an_owner();

create function private.delete_org_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  delete from public.org_events where org_id = old.id;
  return null;
end $$;
create trigger delete_org_events after delete on public.orgs
for each row execute function private.delete_org_events();

create function private.purge_org(org uuid) returns void
language plpgsql set search_path = public, extensions as $$
begin
  perform private.purge('public.orgs', 'id', org);
  -- If the org's row is left for the job, these deletes make it unreachable and free its place in the limit on free
  -- orgs.
  delete from public.invitations where org_id = org;
  delete from public.members where org_id = org;
  delete from public.api_keys where org_id = org;
  delete from public.org_events where org_id = org;
  update public.founders set org_id = null where org_id = org;
exception when foreign_key_violation then
  -- A table references members or API keys without a cascade, so delete the whole org in one statement.
  delete from public.orgs where id = org;
end $$;

create function private.delete_org(org uuid) returns void
language sql security definer set search_path = '' as $$ select private.purge_org(org) $$;

-- Deletes an org. Refuses if it has a subscription, which Stripe would go on charging for.
create or replace function public.delete_org(org uuid, person uuid, cause text) returns void
language plpgsql set search_path = '' as $$
begin
  perform private.act_on_team(org, person, 'owner', cause);
  if exists (select from public.subscriptions where org_id = org) then
    raise exception 'This account still has a subscription, so nothing was deleted. Try again.' using errcode = 'PT409';
  end if;
  perform private.delete_org(org);
end $$;
