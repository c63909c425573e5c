<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-meinhardt-project">
    <comment>Meinhardt project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="meinhardt-gui"/>
    <glob pattern="*.meinhardt"/>
  </mime-type>
</mime-info>
