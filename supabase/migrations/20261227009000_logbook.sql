-- A project can hold more events than one statement can delete, so its events are purged instead of cascading.

alter table public.events
  drop constraint events_org_id_project_id_fkey,
  -- The rows that are there met the old constraint, so they are not read again.
  add foreign key (org_id) references public.orgs on delete cascade not valid;

create function private.purge_project_events() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform private.purge('public.events', 'project_id', old.id);
  return null;
end $$;
create trigger purge_events after delete on public.projects
for each row execute function private.purge_project_events();

-- The other half of a foreign key: an event needs its project, which cannot be deleted until the event is committed.
create function private.require_project() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  wanted record;
begin
  for wanted in select distinct org_id, project_id from touched_rows loop
    perform from public.projects where (org_id, id) = (wanted.org_id, wanted.project_id) for key share;
    if not found then
      raise foreign_key_violation using message = 'There is no such project.';
    end if;
  end loop;
  return null;
end $$;
select private.on_write('public.events', operation, 'belongs_to_project', 'private.require_project()')
from unnest('{insert,update}'::text[]) operation;

-- Events that are waiting to be purged have no project.
alter policy "Members read their orgs' events" on public.events
using (org_id = any ((select private.my_orgs())::uuid[]) and project_id in (select id from public.projects));

-- In a sub-select, the time is read once per statement instead of once per row.
create or replace view public.event_days with (security_invoker = true) as
select org_id, project_id, (created_at at time zone 'UTC')::date as day, count(*) as events
from public.events
where created_at >= (select date_trunc('day', private.now(), 'UTC') - interval '696 hours')
group by 1, 2, 3;

create or replace view public.event_breakdown with (security_invoker = true) as
select org_id, project_id, name, count(*) as events, sum(size) as bytes, max(created_at) as last_seen_at
from public.events
where created_at >= (select date_trunc('day', private.now(), 'UTC') - interval '696 hours')
  and org_id = any ((select private.orgs_with('analytics', 'advanced'))::uuid[])
group by 1, 2, 3;

-- The rule of the app's forms, for a member who writes to Supabase directly. Names that are there already stay.
alter table public.projects add constraint name_is_one_line check (name ~ '\S' and name !~ '[\n\r]') not valid;
