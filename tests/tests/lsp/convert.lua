-- Opens Track.m, chooses the action that converts the project, and saves every buffer.
local function wait(what, condition)
  assert(vim.wait(60000, condition, 10), 'timed out waiting for ' .. what)
end

local shown, status, is_attached
vim.cmd('edit Track.m')
-- Debian 12 has Neovim 0.7, which lacks vim.lsp.start.
local id = (vim.lsp.start or vim.lsp.start_client)({
  name = 'objc-arc',
  cmd = { vim.env.OBJC_ARC, 'lsp' },
  root_dir = vim.fn.getcwd(),
  handlers = { ['window/showMessage'] = function(_, params) shown = params.message end },
  on_attach = function() is_attached = true end,
  on_exit = function(code) status = code end,
})
vim.lsp.buf_attach_client(0, id)
wait('the server', function() return is_attached end)

vim.ui.select = function(items, options, choose)
  for _, item in ipairs(items) do
    if options.format_item(item):find('Convert the project to ARC', 1, true) then
      choose(item)
    end
  end
end
vim.lsp.buf.code_action()
wait('the conversion', function() return shown end)
assert(shown:find('-fobjc-arc', 1, true), shown)
vim.cmd('wall')

vim.lsp.stop_client(id)
wait('the exit', function() return status end)
assert(status == 0, 'the server ended with ' .. status)
vim.cmd('qall')
