<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-mortgui-project">
    <comment>MortGUI project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="mortgui"/>
    <glob pattern="*.mort"/>
  </mime-type>
</mime-info>
