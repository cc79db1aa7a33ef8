'use strict';

// The theme and the time zone. This runs before the page is drawn, so that it never flashes in the wrong theme.
const themes = ['auto', 'light', 'dark'];
const storage = (() => { try { return localStorage; } catch { return {}; } })();
document.documentElement.dataset.theme = storage.sostenutoTheme ?? 'auto';

function showLocalTimes(within) {
  for (const time of within.querySelectorAll('time')) {
    const instant = new Date(time.dateTime);
    time.textContent = new Date(instant - instant.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
  }
}

addEventListener('DOMContentLoaded', () => {
  const [page, button] = [document.documentElement, document.getElementById('theme')];
  const label = () => { button.textContent = `Theme: ${page.dataset.theme}`; };
  button.addEventListener('click', () => {
    storage.sostenutoTheme = page.dataset.theme = themes[(themes.indexOf(page.dataset.theme) + 1) % themes.length];
    label();
  });
  label();
  button.hidden = false;
  document.getElementById('zone').textContent = Intl.DateTimeFormat().resolvedOptions().timeZone;
});

addEventListener('keydown', event => {
  const field = document.querySelector('[data-shortcut]');
  if (event.key !== field?.dataset.shortcut || event.target.closest('input, textarea, select')) return;
  event.preventDefault();
  field.focus();
});
