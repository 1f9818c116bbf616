import { callApi, type IndexSummary } from './api';
import { byId, onSubmit } from './dom';
import { listPanel } from './list-panel';
import { runner } from './runner';
import { searchPanel } from './search-panel';
import { spansPanel } from './spans-panel';
import { amount, showFailure, showStatus } from './status';
import { setUpTabs } from './tabs';

function startPage(): void {
  let indexes: IndexSummary[] = [];
  const chosen = (): IndexSummary | undefined => indexes[Number(byId('index', HTMLSelectElement).value)];
  const panels = [
    searchPanel(runner('search', chosen)),
    listPanel(runner('list', chosen)),
    spansPanel(runner('spans', chosen)),
  ];
  const showIndex = () => {
    const index = chosen();
    const size = index && `${amount(index.documents, 'document')}, ${amount(index.textBytes, 'byte')}`;
    showStatus('index-status', size ?? 'This server has no index.');
    for (const refresh of panels) refresh();
  };
  const loadIndexes = async () => {
    try {
      ({ indexes } = await callApi<{ indexes: IndexSummary[] }>(''));
    } catch (error) {
      showFailure('index-status', error);
      byId('token').focus();
      return;
    }
    const options = indexes.map(({ name }, i) => new Option(name, String(i)));
    byId('index').replaceChildren(...options);
    byId('token-form').hidden = true;
    showIndex();
    byId('pattern').focus();
  };
  setUpTabs(['search', 'list', 'spans']);
  byId('index').addEventListener('change', showIndex);
  onSubmit('token-form', loadIndexes);
  loadIndexes();
}

startPage();
